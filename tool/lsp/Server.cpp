// One thread reads messages, another checks documents, and a third works out the tables and fixes that
// requests ask for. They share the server's state under one lock, which a job gives up only while the driver
// runs. An edit cancels, under that lock, all work that it makes stale, so a job that holds the lock and is
// not cancelled has results for the present text. A request outlives edits, and is answered from that text.
#include "lsp/Server.h"

#include "Build.h"
#include "lsp/DocumentChecker.h"
#include "lsp/Presenter.h"
#include "lsp/Scheduler.h"
#include "lsp/Transport.h"
#include "lsp/Workspace.h"
#include "report/Source.h"

#include "llvm/Support/FormatVariadic.h"

#include <csignal>

namespace crdt::lsp {
namespace json = llvm::json;
namespace {

bool isRunning(std::int64_t process) {
  return process > 0 && (kill(static_cast<pid_t>(process), 0) == 0 || errno != ESRCH);
}

/// How long a request for code actions may wait for work that could take up to the time limit.
constexpr std::chrono::milliseconds patienceForActions{500};

json::Value capabilities(const ClientSettings &client) {
  constexpr int wholeText = 1;
  json::Object offered{{"positionEncoding", "utf-16"},
                       {"textDocumentSync",
                        json::Object{{"openClose", true}, {"change", wholeText}, {"save", json::Object{}}}},
                       {"hoverProvider", true},
                       {"codeActionProvider", true}};
  if (client.actionLiterals)
    offered["codeActionProvider"] = json::Object{{"codeActionKinds", json::Array{"quickfix"}}};
  else
    offered["executeCommandProvider"] = json::Object{{"commands", json::Array{applyFixCommand}}};
  return offered;
}

json::Value fileWatchers() {
  json::Array watchers;
  for (const char *pattern : {"**/compile_commands.json", "**/.crdt-check.{yaml,yml}", "**/compile_flags.txt",
                              "**/*.{h,hh,hpp,hxx,inl,ipp,tpp,inc,def}", "**/*.{cpp,cc,cxx,c++,C,c}"})
    watchers.push_back(json::Object{{"globPattern", pattern}});
  json::Object registration{{"id", "inputs"},
                            {"method", "workspace/didChangeWatchedFiles"},
                            {"registerOptions", json::Object{{"watchers", std::move(watchers)}}}};
  return json::Object{{"registrations", json::Array{std::move(registration)}}};
}

llvm::Expected<DocumentParams> readDocumentParams(const json::Value &value) {
  DocumentParams params;
  json::Path::Root root("params");
  if (!fromJSON(value, params, root)) return root.getError();
  return params;
}

std::string requestKey(const json::Value &id) { return llvm::formatv("request {0}", id); }

class LanguageServer : public MessageHandler {
public:
  LanguageServer(const driver::CommandOptions &commandOptions, driver::DriverOptions options, ServerMode mode)
      : transport(mode), checker(commandOptions, options), detailer(commandOptions, std::move(options)),
        mode(mode) {}

  int run() {
    transport.loop(*this);
    return phase == Phase::ShutDown ? 0 : 1;
  }

  void onCall(const json::Value &id, llvm::StringRef method, const json::Value &params) override;
  void onNotification(llvm::StringRef method, const json::Value &params) override;
  bool wantsMore() override;

private:
  enum class Phase : std::uint8_t { Starting, Serving, ShutDown };
  using Lock = std::unique_lock<std::mutex>;

  struct PendingRequest {
    json::Value id;
    std::string file;
    ReportKind kind = ReportKind::Table; ///< Table for a hover, and Fixes for code actions.
    DocumentParams params;
  };

  /// A file, and the report on it that a request waits for.
  using Detail = std::pair<std::string, ReportScope>;

  void initialize(const json::Value &id, const json::Value &params);
  void shutDown(const json::Value &id);
  void onDocumentCall(const json::Value &id, llvm::StringRef method, const json::Value &value);
  void onDocumentNotification(llvm::StringRef method, const json::Value &value);
  void open(DocumentParams params);
  void change(const std::string &file, const DocumentParams &params);
  void close(const std::string &file);

  void invalidate(const std::string &file);
  void invalidateDependents(const std::string &file);
  void invalidateAll();
  void scheduleCheck(const std::string &file, std::chrono::milliseconds delay);
  void check(const std::string &file, const std::atomic<bool> &cancelled);

  void applyFix(const json::Value &id, const json::Value &params);
  void serveRequests();
  bool answer(const PendingRequest &request, std::optional<Detail> &wanted);
  void workOut(const Detail &detail, const std::atomic<bool> &cancelled);
  void giveUpIfSlow(const std::string &key);
  void cancelRequest(const json::Value &id);
  void dropRequestsOf(const std::string &file);

  Presenter present(const report::Report &report, const std::string &file) const;
  void publishChanges(const std::string &checkedFile);
  void publish(const std::string &file, const json::Array &diagnostics);
  void log(const std::string &message);
  std::chrono::milliseconds pause() const { return std::chrono::milliseconds(client.pauseMilliseconds); }

  Transport transport;
  DocumentChecker checker, detailer;
  const ServerMode mode;
  Phase phase = Phase::Starting;
  bool exited = false;
  ClientSettings client;

  std::mutex mutex;
  Workspace workspace;
  std::map<std::string, PendingRequest> requests; ///< Not yet answered, by `requestKey`.
  std::map<std::string, json::Array> published;   ///< What the client shows, by file.
  std::optional<Detail> detailInHand;
  // These come last, so that their jobs end before the rest goes.
  Scheduler deadlines, details, checks;
};

bool LanguageServer::wantsMore() {
  if (mode == ServerMode::Script) {
    checks.waitUntilIdle();
    details.waitUntilIdle();
  }
  return !exited && (!client.process || isRunning(*client.process));
}

void LanguageServer::onCall(const json::Value &id, llvm::StringRef method, const json::Value &params) {
  const Lock lock(mutex);
  if (phase == Phase::Starting && method == "initialize")
    initialize(id, params);
  else if (phase == Phase::Starting)
    transport.refuse(id, {ErrorCode::ServerNotInitialized, "the first request must be initialize"});
  else if (phase == Phase::ShutDown)
    transport.refuse(id, {ErrorCode::InvalidRequest, "the server has shut down"});
  else if (method == "initialize")
    transport.refuse(id, {ErrorCode::InvalidRequest, "the server is initialized already"});
  else if (method == "shutdown")
    shutDown(id);
  else if (method == "textDocument/hover" || method == "textDocument/codeAction")
    onDocumentCall(id, method, params);
  else if (method == "workspace/executeCommand")
    applyFix(id, params);
  else
    transport.refuse(id, {ErrorCode::MethodNotFound, "unknown method " + method.str()});
}

void LanguageServer::onNotification(llvm::StringRef method, const json::Value &params) {
  const Lock lock(mutex);
  if (method == "exit") exited = true;
  if (phase != Phase::Serving) return;
  if (method == "initialized" && client.watchesFiles)
    transport.call("client/registerCapability", fileWatchers());
  else if (method == "$/cancelRequest")
    cancelRequest(memberAt(params, {"id"}));
  else if (method == "workspace/didChangeWatchedFiles")
    invalidateAll();
  else if (method.starts_with("textDocument/"))
    onDocumentNotification(method, params);
}

void LanguageServer::initialize(const json::Value &id, const json::Value &params) {
  client = readClient(params);
  // A client outside our container has a process that we cannot see.
  if (client.process && !isRunning(*client.process)) client.process.reset();
  if (mode == ServerMode::Script) client.pauseMilliseconds = 0;
  phase = Phase::Serving;
  json::Object serverInfo{{"name", "crdt-check"}, {"version", std::string(build::version)}};
  transport.reply(
      id, json::Object{{"capabilities", capabilities(client)}, {"serverInfo", std::move(serverInfo)}});
}

void LanguageServer::shutDown(const json::Value &id) {
  phase = Phase::ShutDown;
  for (const auto &[file, document] : workspace.documents) {
    invalidate(file);
    dropRequestsOf(file);
  }
  transport.reply(id, nullptr);
}

void LanguageServer::onDocumentCall(const json::Value &id, llvm::StringRef method, const json::Value &value) {
  llvm::Expected<DocumentParams> params = readDocumentParams(value);
  if (!params) return transport.refuse(id, {ErrorCode::InvalidParams, llvm::toString(params.takeError())});
  const std::optional<std::string> file = workspace.fileOf(params->uri);
  if (!file) return transport.reply(id, nullptr);

  const bool isHover = method == "textDocument/hover";
  if (isHover ? !params->position : !params->range)
    return transport.refuse(id, {ErrorCode::InvalidParams, "the request names no place in the document"});
  if (!isHover && (!params->wantsQuickFixes || !(client.actionLiterals || client.appliesEdits)))
    return transport.reply(id, json::Array{});

  const std::string key = requestKey(id);
  requests.insert_or_assign(
      key, PendingRequest{id, *file, isHover ? ReportKind::Table : ReportKind::Fixes, std::move(*params)});
  serveRequests();
  if (!requests.contains(key) || mode == ServerMode::Script) return;
  if (isHover) return checks.hasten(*file);
  deadlines.schedule(key, patienceForActions, [this, key](const std::atomic<bool> &) { giveUpIfSlow(key); });
}

void LanguageServer::applyFix(const json::Value &id, const json::Value &params) {
  const json::Array *arguments = memberAt(params, {"arguments"}).getAsArray();
  if (memberAt(params, {"command"}) != applyFixCommand || !arguments || arguments->size() != 1)
    return transport.refuse(
        id, {ErrorCode::InvalidParams, "the only command is " + applyFixCommand.str() + ", with one edit"});
  transport.call("workspace/applyEdit", json::Object{{"edit", arguments->front()}});
  transport.reply(id, nullptr);
}

void LanguageServer::onDocumentNotification(llvm::StringRef method, const json::Value &value) {
  llvm::Expected<DocumentParams> params = readDocumentParams(value);
  if (!params) return log("ignored " + method.str() + ": " + llvm::toString(params.takeError()));
  if (method == "textDocument/didOpen") return open(std::move(*params));
  const std::optional<std::string> file = workspace.fileOf(params->uri);
  if (!file) return;
  if (method == "textDocument/didChange")
    change(*file, *params);
  else if (method == "textDocument/didClose")
    close(*file);
  else if (method == "textDocument/didSave") // Its headers, flags or config may have changed on disk.
    scheduleCheck(*file, {});
}

void LanguageServer::open(DocumentParams params) {
  const std::optional<std::string> path = pathOfUri(params.uri);
  if (!path || !params.text) return log("ignored " + params.uri + ": it needs a file: URI and its text");
  const std::string file = canonicalPath(*path);
  workspace.documents[file] = {std::move(params.uri), *path, std::move(*params.text), params.version};
  scheduleCheck(file, {});
  invalidateDependents(file);
}

void LanguageServer::change(const std::string &file, const DocumentParams &params) {
  Document &document = workspace.documents.at(file);
  for (const TextChange &change : params.changes) {
    const std::size_t start = change.range ? offsetOf(document.text, change.range->start) : 0;
    const std::size_t end = change.range ? offsetOf(document.text, change.range->end) : document.text.size();
    document.text.replace(start, std::max(start, end) - start, change.text);
  }
  document.version = params.version;
  scheduleCheck(file, pause());
  invalidateDependents(file);
}

void LanguageServer::close(const std::string &file) {
  invalidate(file);
  dropRequestsOf(file);
  workspace.documents.at(file).version.reset();
  publish(file, {});
  workspace.documents.erase(file);
  invalidateDependents(file);
  publishChanges("");
  serveRequests();
}

void LanguageServer::invalidate(const std::string &file) {
  checks.cancel(file);
  Document &document = workspace.documents.at(file);
  document.reports.clear();
  document.soFar = nullptr;
  if (!detailInHand || detailInHand->first != file) return;
  details.cancel(file);
  detailInHand.reset();
}

void LanguageServer::invalidateDependents(const std::string &file) {
  for (const std::string &dependent : workspace.dependents(file)) scheduleCheck(dependent, pause());
}

void LanguageServer::invalidateAll() {
  for (const auto &[file, document] : workspace.documents) scheduleCheck(file, pause());
}

void LanguageServer::scheduleCheck(const std::string &file, std::chrono::milliseconds delay) {
  invalidate(file);
  workspace.documents.at(file).inputs.reset();
  checks.schedule(file, delay, std::bind_front(&LanguageServer::check, this, file));
  serveRequests();
}

void LanguageServer::check(const std::string &file, const std::atomic<bool> &cancelled) {
  Lock lock(mutex);
  if (cancelled) return;
  const std::string path = workspace.documents.at(file).path;
  const driver::UnsavedFiles buffers = workspace.buffers();
  lock.unlock();
  const DocumentChecker::ShowSoFar showSoFar = [&](report::Report soFar) {
    const Lock again(mutex);
    if (cancelled) return;
    workspace.documents.at(file).soFar = std::make_shared<const report::Report>(std::move(soFar));
    publishChanges("");
    serveRequests();
  };
  const auto report = std::make_shared<const report::Report>(
      checker.check(path, {}, buffers, cancelled, mode == ServerMode::Editor ? showSoFar : nullptr));
  lock.lock();
  if (cancelled) return;
  workspace.documents.at(file).remember(report);
  if (const report::Diagnostic *error = firstCompileError(*report))
    log(llvm::formatv("{0} is not checked while it does not compile: {1}:{2}: {3}", file,
                      error->location.file, error->location.line, error->message));
  publishChanges(file);
  serveRequests();
}

/// Answers each request whose report is at hand, and has the report of one other worked out.
void LanguageServer::serveRequests() {
  std::optional<Detail> wanted;
  std::erase_if(requests, [&](const auto &entry) { return answer(entry.second, wanted); });
  if (!wanted || wanted == detailInHand) return;
  if (detailInHand) details.cancel(detailInHand->first);
  detailInHand = wanted;
  details.schedule(wanted->first, {}, std::bind_front(&LanguageServer::workOut, this, *wanted));
}

/// Gives false if the request has to wait, for its document's check or for what it puts in `wanted`.
bool LanguageServer::answer(const PendingRequest &request, std::optional<Detail> &wanted) {
  const Document &document = workspace.documents.at(request.file);
  const report::Report *report = document.shown();
  if (!report) return false;
  const bool isHover = request.kind == ReportKind::Table;
  const DocumentParams &params = request.params;
  const Presenter known = present(*report, request.file);
  const Detail detail{request.file,
                      {request.kind, isHover ? known.classesNamed(document.text, *params.position)
                                             : known.classesConcerned(*params.range)}};
  if (detail.second.classes.empty()) {
    if (!document.isChecked()) return false;
  } else if (const auto found = document.reports.find(detail.second); found != document.reports.end()) {
    report = found->second.get();
  } else {
    if (!wanted || detail == detailInHand) wanted = detail;
    return false;
  }
  const Presenter whole = present(*report, request.file);
  transport.reply(request.id,
                  isHover ? whole.hover(document.text, *params.position) : whole.codeActions(*params.range));
  return true;
}

void LanguageServer::workOut(const Detail &detail, const std::atomic<bool> &cancelled) {
  const auto &[file, scope] = detail;
  Lock lock(mutex);
  if (cancelled) return;
  const std::string path = workspace.documents.at(file).path;
  const driver::UnsavedFiles buffers = workspace.buffers();
  lock.unlock();
  auto report =
      std::make_shared<const report::Report>(detailer.check(path, scope, buffers, cancelled, nullptr));
  lock.lock();
  if (cancelled) return;
  workspace.documents.at(file).reports[scope] = std::move(report);
  detailInHand.reset();
  serveRequests();
}

/// Only a user who asks to mend a decided class is kept waiting. The work goes on, for the next request.
void LanguageServer::giveUpIfSlow(const std::string &key) {
  const Lock lock(mutex);
  const auto found = requests.find(key);
  if (found == requests.end()) return;
  const PendingRequest &request = found->second;
  const report::Report *report = workspace.documents.at(request.file).shown();
  if (report && !request.params.isAutomatic &&
      present(*report, request.file).concernsDecidedClassesOnly(*request.params.range))
    return;
  transport.reply(request.id, json::Array{});
  requests.erase(found);
}

void LanguageServer::cancelRequest(const json::Value &id) {
  if (requests.erase(requestKey(id)) == 0) return;
  transport.refuse(id, {ErrorCode::RequestCancelled, "cancelled"});
  serveRequests();
}

void LanguageServer::dropRequestsOf(const std::string &file) {
  std::erase_if(requests, [&](const auto &entry) {
    if (entry.second.file == file) transport.reply(entry.second.id, nullptr);
    return entry.second.file == file;
  });
}

Presenter LanguageServer::present(const report::Report &report, const std::string &file) const {
  return {report, file, client, workspace};
}

/// A header shows what any open document found in it, once.
void LanguageServer::publishChanges(const std::string &checkedFile) {
  std::map<std::string, json::Array> current;
  if (!checkedFile.empty()) current.try_emplace(checkedFile);
  for (const auto &[file, shown] : published) current.try_emplace(file);
  for (const auto &[file, document] : workspace.documents) {
    if (!document.shown()) continue;
    for (auto &[place, diagnostics] : present(*document.shown(), file).diagnostics())
      for (json::Value &diagnostic : diagnostics)
        if (!llvm::is_contained(current[place], diagnostic)) current[place].push_back(std::move(diagnostic));
  }
  for (const auto &[file, diagnostics] : current) {
    const auto document = workspace.documents.find(file);
    const bool awaitsCheck = document != workspace.documents.end() && !document->second.shown();
    const bool isShown = published.contains(file) && published.at(file) == diagnostics;
    if (file == checkedFile || (!awaitsCheck && !isShown)) publish(file, diagnostics);
  }
}

void LanguageServer::publish(const std::string &file, const json::Array &diagnostics) {
  json::Object params{{"uri", workspace.uriOf(file)}, {"diagnostics", json::Array(diagnostics)}};
  const auto document = workspace.documents.find(file);
  if (document != workspace.documents.end() && document->second.version)
    params["version"] = *document->second.version;
  transport.notify("textDocument/publishDiagnostics", std::move(params));
  if (diagnostics.empty())
    published.erase(file);
  else
    published[file] = diagnostics;
}

void LanguageServer::log(const std::string &message) {
  constexpr int plainLog = 4;
  transport.notify("window/logMessage",
                   json::Object{{"type", plainLog}, {"message", report::validUtf8(message)}});
}

} // namespace

int serve(const driver::CommandOptions &commandOptions, const driver::DriverOptions &options,
          ServerMode mode) {
  return LanguageServer(commandOptions, options, mode).run();
}

} // namespace crdt::lsp
