// Time runs down, and each replica has a lane. Each step is a card with a row to itself, so a message can run
// along its sender's row and down the gutter beside its receiver without crossing any text.
#include "report/Diagram.h"

#include "report/Source.h"
#include "report/Wording.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <algorithm>
#include <fmt/format.h>

namespace crdt::report {
namespace {

// In pixels.
constexpr int letterWidth = 7, lineHeight = 15, cardPadding = 8, rowGap = 12, gutterWidth = 64,
              trackCount = 4, trackGap = 10, bend = 7;
constexpr std::size_t narrowestCard = 16, widestCard = 30, mostLines = 5;

/// Breaks after a comma or a space where it can.
std::vector<std::string> wrapped(std::string_view raw, std::size_t width) {
  const std::string whole = printable(raw);
  llvm::StringRef text = whole;
  std::vector<std::string> lines;
  while (!text.empty()) {
    std::size_t end = text.size();
    if (end > width) {
      const std::size_t comma = text.take_front(width + 1).rfind(", "),
                        space = text.take_front(width + 1).rfind(' ');
      end = comma < width && comma > width / 3    ? comma + 1
            : space <= width && space > width / 3 ? space
                                                  : width;
      while (end > 1 && (text[end] & 0xC0) == 0x80) --end;
    }
    lines.push_back(text.take_front(end).str());
    text = text.drop_front(end).ltrim();
    if (lines.size() == mostLines && !std::exchange(text, text.take_front(0)).empty()) lines.back() += "…";
  }
  return lines;
}

std::string allowedInstead(const Story &story, std::size_t answer) {
  std::vector<std::string> values;
  for (const Story::Allowed &allowed : story.allowed)
    if (std::ranges::count(values, allowed.values[answer]) == 0) values.push_back(allowed.values[answer]);
  return values.empty() ? "" : ", but the model has " + listed(values, "or");
}

struct Card {
  unsigned lane = 0;
  std::string_view kind;
  std::string heading, body;
  int top = 0, height = 0;

  int middle() const { return top + height / 2; }
};

class Diagram {
public:
  explicit Diagram(const Story &story) : story(story) {
    for (unsigned i = 0; i < story.replicas.size(); ++i) {
      const Story::Replica &replica = story.replicas[i];
      starts.push_back({i, "start",
                        "Replica " + replicaName(i) + (replica.id.empty() ? "" : ", id " + replica.id),
                        replica.initialState});
    }
    for (const Story::Step &step : story.steps)
      steps.push_back({step.replica, step.action == Story::Step::Action::Call ? "call" : "receipt",
                       (step.number ? fmt::format("{}. ", step.number) : "") + step.label, step.stateAfter});
    for (std::size_t i = 0; i < story.answers.size(); ++i) {
      const Story::Answer &answer = story.answers[i];
      answers.push_back({answer.replica, "answer", answer.question, answer.value + allowedInstead(story, i)});
    }
    for (const std::vector<Card> *cards : {&starts, &steps, &answers})
      for (const Card &card : *cards)
        letters =
            std::clamp(std::max({letters, card.heading.size(), card.body.size()}), narrowestCard, widestCard);
    placeRow(starts);
    for (Card &step : steps) placeRow({&step, 1});
    if (story.showsDisagreement()) placeRow(answers);
    for (Card &answer : answers)
      if (!story.showsDisagreement()) placeRow({&answer, 1});
  }

  std::string draw() {
    const bool loopsAtRight = std::ranges::any_of(story.steps, [&](const Story::Step &step) {
      return step.takesFromSender() && step.from == step.replica && step.replica + 1 == starts.size();
    });
    const int width = leftOf(static_cast<unsigned>(starts.size())) - (loopsAtRight ? 0 : gutterWidth - 1);
    svg = fmt::format(
        R"(<svg class="diagram" role="img" aria-label="{0}" viewBox="0 0 {1} {2}" width="{1}" height="{2}">)"
        "\n",
        escapedHtml(story.outcome.message), width, bottom - rowGap + 1);
    for (const Card &start : starts)
      svg += fmt::format(R"(<path class="lifeline" d="M{} {}V{}"/>)"
                         "\n",
                         leftOf(start.lane) + cardWidth() / 2, start.top, bottom - rowGap);
    for (std::size_t i = 0; i < steps.size(); ++i)
      if (story.steps[i].takesFromSender()) drawMessage(story.steps[i], steps[i]);
    for (const std::vector<Card> *cards : {&starts, &steps, &answers})
      for (const Card &card : *cards) drawCard(card);
    if (story.showsDisagreement()) drawMismatch();
    return svg + "</svg>\n";
  }

private:
  int cardWidth() const { return static_cast<int>(letters) * letterWidth + 2 * cardPadding; }
  int leftOf(unsigned lane) const { return 1 + static_cast<int>(lane) * (cardWidth() + gutterWidth); }

  void placeRow(llvm::MutableArrayRef<Card> cards) {
    std::size_t lines = 0;
    for (const Card &card : cards)
      lines = std::max(lines, wrapped(card.heading, letters).size() + wrapped(card.body, letters).size());
    const int height = static_cast<int>(lines) * lineHeight + cardPadding + 2;
    for (Card &card : cards) std::tie(card.top, card.height) = std::pair(bottom, height);
    bottom += height + rowGap;
  }

  void drawCard(const Card &card) {
    svg +=
        fmt::format(R"(<g class="{}"><title>{}</title><rect x="{}" y="{}" width="{}" height="{}" rx="6"/>)",
                    card.kind, escapedHtml(card.body), leftOf(card.lane), card.top, cardWidth(), card.height);
    int baseline = card.top + 1;
    for (const auto &[kind, text] : {std::pair("heading", &card.heading), std::pair("body", &card.body)})
      for (const std::string &line : wrapped(*text, letters))
        svg += fmt::format(R"(<text class="{}" x="{}" y="{}">{}</text>)", kind,
                           leftOf(card.lane) + cardPadding, baseline += lineHeight, escapedHtml(line));
    svg += "</g>\n";
  }

  void drawMessage(const Story::Step &step, const Card &receiver) {
    const bool fromLeft = step.from < step.replica;
    const int entry = leftOf(step.replica) + (fromLeft ? 0 : cardWidth());
    const int inward = fromLeft ? 1 : -1;
    const unsigned gutter = step.replica - (fromLeft ? 1 : 0);
    const int slot = tracks[gutter]++ % trackCount;
    const int track = leftOf(gutter) + cardWidth() + 17 + trackGap * slot;
    const int outward = step.from <= step.replica ? 1 : -1;
    // The first row is full, so an initial state leaves from the line below it.
    const int exit = leftOf(step.from) + (!step.sentAfter ? cardWidth() / 2 : outward > 0 ? cardWidth() : 0);
    const int from = step.sentAfter ? steps[step.sentAfter - 1].middle() + 6 : steps.front().top - rowGap / 2;
    const int to = receiver.middle() - 6;
    svg += fmt::format(R"(<g class="message track{}"><circle cx="{}" cy="{}" r="3.5"/>)", slot, exit, from);
    svg += fmt::format(R"(<path class="route" d="M{} {}H{}q{} 0 {} {}V{}q0 {} {} {}H{}"/>)", exit, from,
                       track - outward * bend, outward * bend, outward * bend, bend, to - bend, bend,
                       inward * bend, bend, entry - inward * 7);
    svg += fmt::format(R"(<path d="M{} {}l{} -4.5v9z"/></g>)"
                       "\n",
                       entry, to, -inward * 9);
  }

  void drawMismatch() {
    const auto [left, right] = std::minmax(answers[0].lane, answers[1].lane);
    const int middle = answers[0].middle(), sign = leftOf(right) - gutterWidth / 2;
    svg += fmt::format(
        R"(<g class="mismatch"><path d="M{} {}H{}"/><circle cx="{}" cy="{}" r="12"/><text x="{}" y="{}">≠</text></g>)"
        "\n",
        leftOf(left) + cardWidth(), middle, leftOf(right), sign, middle, sign, middle + 5);
  }

  const Story &story;
  std::vector<Card> starts, steps, answers;
  std::size_t letters = 0; ///< In a line of a card.
  int bottom = 1;
  std::map<unsigned, int> tracks; ///< How many messages run down the gutter to the right of each lane.
  std::string svg;
};

} // namespace

std::string diagramOf(const Story &story) { return Diagram(story).draw(); }

} // namespace crdt::report
