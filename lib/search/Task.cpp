#include "search/Task.h"

#include <llvm/Support/ErrorHandling.h>

namespace crdt::search {
namespace {

const ir::Route &routeOf(const ir::Class &checked, Channel channel) {
  if (channel.kind == Channel::Kind::Delta) return checked.deltaRoutes.at(channel.index);
  return channel.kind == Channel::Kind::State ? checked.stateRoute.value()
                                              : checked.exchanges[channel.index].answer;
}

std::vector<Channel> channelsOf(const ir::Class &checked) {
  using enum Channel::Kind;
  std::vector<Channel> channels;
  for (unsigned i = 0; i < checked.effectors.size(); ++i) channels.push_back(Channel::of(Message, i));
  for (const auto &[call, route] : checked.deltaRoutes) channels.push_back(Channel::of(Delta, call));
  if (checked.stateRoute) channels.push_back(Channel::of(State));
  for (unsigned i = 0; i < checked.exchanges.size(); ++i)
    channels.insert(channels.end(), {Channel::of(Digest, i), Channel::of(Answer, i)});
  return channels;
}

} // namespace

const ir::Codec *codecOf(const ir::Class &checked, Channel channel) {
  if (channel.kind == Channel::Kind::Message) {
    const auto found = checked.messageCodecs.find(channel.index);
    return found == checked.messageCodecs.end() ? nullptr : &found->second;
  }
  const std::optional<ir::Codec> &codec = channel.kind == Channel::Kind::Digest
                                              ? checked.exchanges[channel.index].digestCodec
                                              : routeOf(checked, channel).codec;
  return codec ? &*codec : nullptr;
}

const ir::Method &receiverOf(const ir::Class &checked, Channel channel) {
  if (channel.kind == Channel::Kind::Message) return checked.effectors[channel.index];
  if (channel.kind == Channel::Kind::Digest) return checked.exchanges[channel.index].since;
  return checked.merges[routeOf(checked, channel).merge];
}

bool isDecoded(const ir::Class &checked, Channel channel) {
  const ir::Codec *codec = codecOf(checked, channel);
  return codec && !codec->decode.cpp.name.empty();
}

const ir::Method &methodOf(const ir::Class &checked, const Task &task) {
  switch (task.kind) {
  case Task::Kind::Encode: return codecOf(checked, task.channel)->encode;
  case Task::Kind::Decode: return codecOf(checked, task.channel)->decode;
  case Task::Kind::Save: return checked.restart.value().save;
  case Task::Kind::Load: return checked.restart.value().load;
  case Task::Kind::Digest: return checked.exchanges[task.index].digest;
  case Task::Kind::Since: return checked.exchanges[task.index].since;
  case Task::Kind::Collect: return checked.collectors[task.index].method;
  }
  llvm_unreachable("a task of no kind");
}

std::optional<unsigned> inputPlaceOf(const ir::Class &checked, const Task &task) {
  if (task.kind == Task::Kind::Collect) return checked.collectors[task.index].stableMessage;
  const std::size_t count = methodOf(checked, task).parameters.size();
  if (count == 0) return std::nullopt;
  return static_cast<unsigned>(count - 1);
}

std::vector<Task> tasksOf(const ir::Class &checked) {
  using enum Task::Kind;
  std::vector<Task> tasks;
  for (const Channel channel : channelsOf(checked))
    if (codecOf(checked, channel)) tasks.insert(tasks.end(), {{Encode, channel}, {Decode, channel}});
  if (checked.restart) tasks.insert(tasks.end(), {{Save}, {Load}});
  for (unsigned i = 0; i < checked.exchanges.size(); ++i)
    tasks.insert(tasks.end(), {{Digest, {}, i}, {Since, {}, i}});
  for (unsigned i = 0; i < checked.collectors.size(); ++i) tasks.push_back({Collect, {}, i});
  return tasks;
}

} // namespace crdt::search
