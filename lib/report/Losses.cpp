#include "report/Losses.h"

#include "report/PrintedValues.h"
#include "report/Wording.h"

#include <fmt/format.h>

namespace crdt::report {
namespace {

using search::Cause;

std::string_view cargoOf(search::Channel channel) {
  switch (channel.kind) {
  case search::Channel::Kind::Message: return "the message";
  case search::Channel::Kind::Delta: return "the delta";
  case search::Channel::Kind::State: return "the state";
  case search::Channel::Kind::Digest: return "the digest";
  case search::Channel::Kind::Answer: break;
  }
  return "the answer";
}

/// `form` takes the two values of a field.
std::string listLosses(const Cause &cause, std::string_view form) {
  constexpr std::size_t mostShown = 3;
  std::vector<std::string> parts;
  for (const search::Loss &loss : cause.losses)
    if (parts.size() < mostShown)
      parts.push_back(
          fmt::format("{} ({})", loss.field.empty() ? "the value" : inQuotes(loss.field),
                      fmt::format(fmt::runtime(form), abridged(loss.was), abridged(loss.comesOut))));
  if (cause.losses.size() > mostShown)
    parts.push_back(counted(cause.losses.size() - mostShown, "more field"));
  return listed(parts);
}

} // namespace

std::string explainLosses(const ir::Class &checked, const Cause &cause) {
  if (cause.kind == Cause::Kind::DiskLoses)
    return "the disk loses " + listLosses(cause, "{} before the restart, {} after it");
  if (cause.kind == Cause::Kind::CollectsWhatIsNeeded)
    return "housekeeping changes " + listLosses(cause, "from {} to {}") + ", which is still needed";
  if (cause.kind == Cause::Kind::AnswerOmits)
    return fmt::format("{} leaves out what the peer lacks of {}",
                       inQuotes(checked.exchanges[cause.channel.index].since.name),
                       listLosses(cause, "it should become {}, and becomes {}"));
  if (cause.kind == Cause::Kind::StateOverlaps)
    return fmt::format("merging {} does not do what the messages behind it would: see {}",
                       cargoOf(cause.channel), listLosses(cause, "{} by the messages, {} by the merge"));
  return fmt::format("the wire loses {} of {}", listLosses(cause, "{} is sent, {} arrives"),
                     cargoOf(cause.channel));
}

std::string cureOfLosses(const ir::Class &checked, const Cause &cause) {
  if (cause.kind == Cause::Kind::DiskLoses)
    return fmt::format(
        "have {} write, and {} read back, all that later calls and deliveries depend on, local fields too",
        inQuotes(checked.restart.value().save.name), inQuotes(checked.restart.value().load.name));
  if (cause.kind == Cause::Kind::CollectsWhatIsNeeded)
    return "drop only what no answer and no late arrival needs: a collector that takes a message runs once "
           "that "
           "message is stable";
  if (cause.kind == Cause::Kind::AnswerOmits)
    return "send all that the digest does not show the peer to have, and let the digest reflect every change";
  if (cause.kind == Cause::Kind::StateOverlaps)
    return "let a state say which messages it holds, as a count or a version for each replica does, and "
           "merge by that";
  const ir::Codec &codec = *codecOf(checked, cause.channel);
  return fmt::format(
      "see that {} gets back every value that {} is given, however large, negative or oddly spelled",
      inQuotes(isDecoded(checked, cause.channel) ? codec.decode.name
                                                 : receiverOf(checked, cause.channel).name),
      inQuotes(codec.encode.name));
}

std::string cureOfFailure(const ir::Class &checked, const search::Task &task) {
  const std::string method = inQuotes(methodOf(checked, task).name);
  if (task.kind == search::Task::Kind::Decode)
    return fmt::format("{} must take back all that {} can give", method,
                       inQuotes(codecOf(checked, task.channel)->encode.name));
  if (task.kind == search::Task::Kind::Load)
    return fmt::format("{} must take back all that {} can give", method,
                       inQuotes(checked.restart.value().save.name));
  return method + " may run in any state that a replica can reach: handle this one without failing";
}

} // namespace crdt::report
