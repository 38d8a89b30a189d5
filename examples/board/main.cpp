// One replica of the board. It takes commands on standard input, and talks to its peers in the background.
#include "Board.h"
#include "Bytes.h"

#include <array>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <system_error>
#include <vector>

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

namespace board {
namespace {

constexpr Site sites = 3;
constexpr std::chrono::milliseconds syncPeriod(100);
constexpr char asking = '?', answering = '!';

template <class Result> Result checked(Result result, const std::string &what) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), what);
  return result;
}

std::string fileOf(Site site, const char *extension) { return std::to_string(site) + extension; }

sockaddr_un addressOf(Site site) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  fileOf(site, ".socket").copy(address.sun_path, sizeof address.sun_path - 1);
  return address;
}

class Replica {
public:
  explicit Replica(Site site) : site_(site), board_(site) {
    if (std::ifstream file{fileOf(site, ".board"), std::ios::binary}) {
      stored_.assign(std::istreambuf_iterator<char>(file), {});
      board_.load(Reader{stored_}.take<Stored>());
    }
    const sockaddr_un address = addressOf(site);
    unlink(address.sun_path);
    checked(bind(socket_, reinterpret_cast<const sockaddr *>(&address), sizeof address), address.sun_path);
  }

  /// Until standard input ends.
  void serve() {
    for (auto nextSync = std::chrono::steady_clock::now();;) {
      std::array<pollfd, 2> inputs{{{STDIN_FILENO, POLLIN, 0}, {socket_, POLLIN, 0}}};
      poll(inputs.data(), inputs.size(), syncPeriod.count());
      if (inputs[0].revents != 0 && !readCommands()) return;
      if (inputs[1].revents != 0) receive();
      if (std::chrono::steady_clock::now() < nextSync) continue;
      nextSync = std::chrono::steady_clock::now() + syncPeriod;
      board_.collect();
      store();
      for (Site peer = 1; peer <= sites; ++peer)
        if (peer != site_) send(peer, Writer()(asking)(site_)(board_.digest()).bytes);
    }
  }

private:
  bool readCommands() {
    const ssize_t count = checked(read(STDIN_FILENO, buffer_.data(), buffer_.size()), "standard input");
    typed_.append(buffer_.data(), static_cast<std::size_t>(count));
    for (std::size_t end = 0; (end = typed_.find('\n')) != std::string::npos; typed_.erase(0, end + 1))
      obey(typed_.substr(0, end));
    return count > 0;
  }

  void obey(const std::string &line) {
    const std::string command = line.substr(0, line.find(' '));
    const std::string text = line.substr(std::min(line.size(), command.size() + 1));
    if (command == "rename")
      board_.rename(text);
    else if (command == "visit")
      board_.visit();
    else if (command == "pin")
      board_.pin(text);
    else if (command == "take-down")
      board_.takeDown(text);
    else if (command != "show")
      std::cerr << "the commands are rename TEXT, visit, pin TEXT, take-down TEXT and show\n";
    store();
    std::cout << board_.title() << " (" << board_.visits() << " visits):";
    for (const std::string &note : board_.notes()) std::cout << " [" << note << ']';
    std::cout << '\n' << std::flush;
  }

  void receive() {
    const ssize_t count = checked(recv(socket_, buffer_.data(), buffer_.size(), 0), "the socket");
    Reader packet{{buffer_.data(), static_cast<std::size_t>(count)}};
    if (packet.take<char>() == asking) {
      const Site peer = packet.take<Site>();
      send(peer, Writer()(answering)(board_.since(packet.take<Digest>())).bytes);
    } else {
      board_.merge(packet.take<Contents>());
      store();
    }
  }

  /// A peer that is down or busy misses the packet, and asks again.
  void send(Site peer, const std::string &packet) const {
    const sockaddr_un address = addressOf(peer);
    if (sendto(socket_, packet.data(), packet.size(), MSG_DONTWAIT,
               reinterpret_cast<const sockaddr *>(&address), sizeof address) < 0 &&
        errno == EMSGSIZE)
      throw std::runtime_error("the board has outgrown one datagram");
  }

  /// The proof takes it that a restart loses nothing, so each change is stored before anyone hears of it.
  void store() {
    std::string bytes = Writer()(board_.save()).bytes;
    if (bytes == stored_) return;
    const std::string draft = fileOf(site_, ".draft");
    const int file = checked(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_SYNC, 0600), draft);
    for (std::size_t done = 0; done < bytes.size();)
      done += static_cast<std::size_t>(checked(write(file, bytes.data() + done, bytes.size() - done), draft));
    checked(close(file), draft);
    std::filesystem::rename(draft, fileOf(site_, ".board"));
    stored_ = std::move(bytes);
  }

  Site site_;
  Board board_;
  int socket_ = checked(socket(AF_UNIX, SOCK_DGRAM, 0), "socket");
  std::vector<char> buffer_ = std::vector<char>(std::size_t{1} << 20);
  std::string stored_, typed_;
};

} // namespace
} // namespace board

int main(int count, char **words) try {
  const board::Site site = count == 3 && std::string_view(words[2]).size() == 1 ? words[2][0] - '0' : 0;
  if (site < 1 || site > board::sites) throw std::runtime_error("usage: board FOLDER 1|2|3");
  std::filesystem::create_directories(words[1]);
  std::filesystem::current_path(words[1]);
  board::Replica(site).serve();
} catch (const std::exception &error) {
  std::cerr << "board: " << error.what() << '\n';
  return 2;
}
