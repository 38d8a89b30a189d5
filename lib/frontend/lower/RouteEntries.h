// The entries by which states, deltas, digests and encoded messages get from one replica to another.
#pragma once

#include "frontend/lower/Construction.h"
#include "frontend/lower/EntryWriter.h"
#include "frontend/lower/MessageEntries.h"

#include <optional>

namespace crdt::frontend {

class RouteEntries {
public:
  RouteEntries(EntryWriter &entries, const MessageEntries &messages, const Construction &construction)
      : entries(entries), messages(messages), construction(construction) {}

  ir::Method update(unsigned call);
  /// Adds the merges, and every route, exchange and codec.
  void addRoutes();

private:
  clang::QualType takenBy(const MarkedRoute &route) const { return entries.marked.merges[route.merge].taken; }
  void handOver(ObjectBuilder &b, Code result, const clang::CXXMethodDecl &method, Objects arguments,
                clang::QualType sent, const Object &self) const;
  void deliver(ObjectBuilder &b, Code result, const Object &value, clang::QualType taken) const;
  Code placeOf(ObjectBuilder &b, Code result, clang::QualType value, clang::QualType taken) const;

  ir::Method merge(const MarkedMerge &marked);
  ir::Method encode(const MarkedCodec &marked, std::optional<unsigned> effector);
  ir::Method decode(const MarkedCodec &marked, const ir::Method &encode, const ir::Type *result,
                    EntryWriter::Body body);
  void fill(ObjectBuilder &b, Code place, const MarkedCodec &marked, Code input) const;
  Object decoded(ObjectBuilder &b, const MarkedCodec &marked, Code input) const;
  void decodeInto(ObjectBuilder &b, Code result, const MarkedCodec &marked, Code input,
                  clang::QualType taken) const;
  std::optional<ir::Codec> codec(const std::optional<MarkedCodec> &marked, clang::QualType taken);
  ir::Codec messageCodec(const MarkedCodec &marked, unsigned effector);
  ir::Route route(const MarkedRoute &marked) { return {codec(marked.codec, takenBy(marked)), marked.merge}; }
  ir::Exchange exchange(const MarkedExchange &marked);

  EntryWriter &entries;
  const MessageEntries &messages;
  const Construction &construction;
};

} // namespace crdt::frontend
