// A balance never below zero. Sums commute, so the account converges under any policy. But two concurrent
// withdrawals can each spend the same money, unless withdrawals are red.
#include <crdt/annotations.h>

#include <optional>

class CRDT_TYPE(rb) BankAccount {
public:
  struct Deposit {
    long cents;
  };
  struct Withdrawal {
    long cents;
  };

  CRDT_OPERATION Deposit deposit(long cents) const {
    CRDT_REQUIRE(cents > 0);
    return {cents};
  }

  CRDT_RED CRDT_OPERATION std::optional<Withdrawal> withdraw(long cents) const {
    CRDT_REQUIRE(cents > 0);
    if (cents > balance_) return std::nullopt;
    return Withdrawal{cents};
  }

  CRDT_EFFECTOR void apply(const Deposit &message) { balance_ += message.cents; }
  CRDT_EFFECTOR void apply(const Withdrawal &message) { balance_ -= message.cents; }

  CRDT_QUERY long balance() const { return balance_; }

  CRDT_INVARIANT bool neverOverdrawn() const { return balance_ >= 0; }

private:
  long balance_ = 0;
};
