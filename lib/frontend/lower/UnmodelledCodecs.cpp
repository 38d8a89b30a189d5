#include "frontend/lower/UnmodelledCodecs.h"

#include "frontend/lower/EntryWriter.h"
#include "frontend/marks/TypeMatching.h"
#include "ir/Footprint.h"

#include <clang/AST/DeclCXX.h>

#include <algorithm>

namespace crdt::frontend {

using namespace clang;

namespace {

std::vector<const MarkedCodec *> codecsInUse(const MarkedClass &marked) {
  std::vector<const MarkedCodec *> all;
  const auto add = [&](const std::optional<MarkedCodec> &codec) {
    if (codec) all.push_back(&*codec);
  };
  if (marked.stateRoute) add(marked.stateRoute->codec);
  for (const MarkedRoute &route : llvm::make_second_range(marked.deltaRoutes)) add(route.codec);
  for (const MarkedExchange &exchange : marked.exchanges) add(exchange.answer.codec);
  for (const MarkedCodec &codec : llvm::make_second_range(marked.messageCodecs)) all.push_back(&codec);
  return all;
}

/// An optional or a variant that has no encode of its own would carry its contents past the encode for those.
void refuseSkippedEncodes(ClassContext &context) {
  const MarkedClass &marked = context.marked;
  ir::Class &checked = *marked.checked;
  const std::vector<const MarkedCodec *> codecs = codecsInUse(marked);
  const auto sendsUnencoded = [&](const ir::Method &sender, QualType sent) {
    for (const MarkedCodec *codec : codecs) {
      const CXXMethodDecl &encode = *codec->encode.declaration;
      const QualType taken =
          givenParameters(encode).empty() ? codec->value : encode.getNonObjectParameter(0)->getType();
      if (llvm::any_of(messagesIn(sent), [&](QualType held) { return accepts(bareType(taken), held); }))
        refuseEntry(checked, sender,
                    "sending a '" + context.cppTypes.nameOf(sent) + "', of which '" +
                        encode.getNameAsString() + "' encodes only the contents");
    }
  };
  for (const auto &[call, route] : marked.deltaRoutes)
    if (!route.codec) sendsUnencoded(checked.calls[call], marked.calls[call].declaration->getReturnType());
  for (auto [written, exchange] : llvm::zip(marked.exchanges, checked.exchanges))
    if (!written.answer.codec) sendsUnencoded(exchange.since, written.since.declaration->getReturnType());
  auto effector = static_cast<unsigned>(marked.effectors.size());
  for (auto [written, call] : llvm::zip(marked.calls, checked.calls)) {
    if (!written.isEffector) continue;
    if (!marked.messageCodecs.contains(effector) && givenParameters(*written.declaration).size() == 1)
      sendsUnencoded(call, valueType(*written.declaration->getNonObjectParameter(0)));
    ++effector;
  }
}

/// A source whose only effector takes the encoded value runs the encode once for itself, and again for the
/// wire. That stands for a single run only if the two are sure to give the same.
void refuseUnrepeatableEncodes(const MarkedClass &marked) {
  ir::Class &checked = *marked.checked;
  std::optional<ir::Footprints> footprints;
  for (auto [index, effector] : llvm::enumerate(marked.effectors)) {
    if (effector.method) continue;
    if (!footprints) footprints.emplace(checked);
    const ir::Footprint &encode = footprints->of(checked.messageCodecs.at(index).encode);
    const ir::Footprint &atSource = footprints->of(checked.effectors[index]);
    const auto isRead = [&](const ir::FieldPath &changed) {
      return llvm::any_of(encode.reads, [&](const ir::FieldPath &read) {
        const auto [inRead, inChanged] = std::ranges::mismatch(read, changed);
        return inRead == read.end() || inChanged == changed.end();
      });
    };
    if (encode.arbitrary || encode.unorderedWalk || !encode.writes.empty() ||
        llvm::any_of(atSource.writes, isRead) || llvm::any_of(atSource.subscripts, isRead))
      refuseEntry(checked, checked.effectors[index],
                  "an encode whose result the source applies, and which may give another result next time");
  }
}

} // namespace

void refuseUnmodelledCodecs(ClassContext &context) {
  refuseUnrepeatableEncodes(context.marked);
  refuseSkippedEncodes(context);
}

} // namespace crdt::frontend
