// A team's notice board: a title, a count of visits, and notes that anyone may pin or take down.
#pragma once

#include <crdt/annotations.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <utility>

namespace board {

using Site = std::int32_t;
/// A site and a number that it uses once.
using Tag = std::pair<Site, std::int64_t>;
/// A logical time, and the site that breaks a tie.
using Stamp = std::pair<std::int64_t, Site>;

/// A whole board, or the part of one that a peer lacks.
struct Contents {
  Stamp titled;
  std::string title;
  std::map<Site, std::int64_t> visits;
  std::map<Tag, std::string> notes;
  std::set<Tag> removed;
};

/// What a replica has, without the texts.
struct Digest {
  Stamp titled;
  std::map<Site, std::int64_t> visits;
  std::set<Tag> notes;
  std::set<Tag> removed;
};

struct Stored {
  Contents contents;
  std::int64_t serial = 0;
};

class CRDT_TYPE(ec) Board {
public:
  explicit Board(CRDT_REPLICA_ID Site site) : site_(site) {}

  CRDT_UPDATE void rename(const std::string &title) {
    held_.titled = {held_.titled.first + 1, site_};
    held_.title = title;
  }
  CRDT_UPDATE void visit() { ++held_.visits[site_]; }
  CRDT_UPDATE void pin(const std::string &text) { held_.notes[{site_, ++serial_}] = text; }
  CRDT_UPDATE void takeDown(const std::string &text) {
    for (const auto &[tag, note] : held_.notes)
      if (note == text) held_.removed.insert(tag);
  }

  CRDT_QUERY std::string title() const { return held_.title; }
  CRDT_QUERY std::int64_t visits() const {
    std::int64_t total = 0;
    for (const auto &[site, count] : held_.visits) total += count;
    return total;
  }
  CRDT_QUERY std::set<std::string> notes() const {
    std::set<std::string> texts;
    for (const auto &[tag, note] : held_.notes)
      if (held_.removed.count(tag) == 0) texts.insert(note);
    return texts;
  }

  CRDT_DIGEST Digest digest() const {
    Digest digest{held_.titled, held_.visits, {}, held_.removed};
    for (const auto &[tag, note] : held_.notes) digest.notes.insert(tag);
    return digest;
  }
  CRDT_SINCE Contents since(const Digest &peer) const {
    Contents news;
    if (held_.titled > peer.titled) std::tie(news.titled, news.title) = std::tie(held_.titled, held_.title);
    for (const auto &[site, count] : held_.visits)
      if (peer.visits.count(site) == 0 || count > peer.visits.at(site)) news.visits[site] = count;
    for (const auto &[tag, note] : held_.notes)
      if (peer.notes.count(tag) == 0 && peer.removed.count(tag) == 0) news.notes[tag] = note;
    for (const Tag &tag : held_.removed)
      if (peer.removed.count(tag) == 0) news.removed.insert(tag);
    return news;
  }
  CRDT_MERGE void merge(const Contents &news) {
    if (news.titled > held_.titled) std::tie(held_.titled, held_.title) = std::tie(news.titled, news.title);
    for (const auto &[site, count] : news.visits) held_.visits[site] = std::max(held_.visits[site], count);
    held_.notes.insert(news.notes.begin(), news.notes.end());
    held_.removed.insert(news.removed.begin(), news.removed.end());
  }

  CRDT_SAVE Stored save() const { return {held_, serial_}; }
  CRDT_LOAD void load(const Stored &stored) {
    held_ = stored.contents;
    serial_ = stored.serial;
  }

  /// Frees the texts of removed notes. Their tags stay, to stop a copy that is still on its way.
  CRDT_COLLECT void collect() {
    for (const Tag &tag : held_.removed) held_.notes.erase(tag);
  }

private:
  CRDT_LOCAL Site site_;
  CRDT_LOCAL std::int64_t serial_ = 0;
  Contents held_;
};

} // namespace board
