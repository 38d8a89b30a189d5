// An auction's winner is its highest bidder. Bids need no coordination among themselves, but one that is
// concurrent with the close may top the winner. So the close conflicts with everything.
#include <crdt/annotations.h>

#include <algorithm>
#include <optional>
#include <set>
#include <string>
#include <utility>

class CRDT_TYPE(custom) Auction {
public:
  using Offer = std::pair<int, std::string>; // price, bidder
  struct Bid {
    Offer offer;
  };
  struct Close {
    Offer winner;
  };

  CRDT_OPERATION std::optional<Bid> bid(const std::string &bidder, int price) const {
    if (winner_) return std::nullopt;
    return Bid{{price, bidder}};
  }

  CRDT_OPERATION std::optional<Close> close() const {
    if (winner_ || offers_.empty()) return std::nullopt;
    return Close{*offers_.rbegin()};
  }

  CRDT_EFFECTOR void apply(const Bid &message) { offers_.insert(message.offer); }
  CRDT_EFFECTOR void apply(const Close &message) { winner_ = message.winner; }

  CRDT_CONFLICT static bool lateBid(const Bid &, const Close &) { return true; }
  CRDT_CONFLICT static bool secondClose(const Close &, const Close &) { return true; }

  CRDT_QUERY const std::set<Offer> &offers() const { return offers_; }
  CRDT_QUERY std::optional<Offer> winner() const { return winner_; }

  CRDT_INVARIANT bool winnerBidHighest() const {
    if (!winner_) return true;
    return offers_.count(*winner_) != 0 &&
           std::none_of(offers_.begin(), offers_.end(),
                        [this](const Offer &offer) { return offer.first > winner_->first; });
  }

private:
  std::set<Offer> offers_;
  std::optional<Offer> winner_;
};
