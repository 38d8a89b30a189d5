// One thread reads messages and another checks. They share the server's state under one lock, which a check
// gives up only while the driver runs. An edit cancels, under that lock, all work that it makes stale, so a
// job that holds the lock and is not cancelled has results for the present text.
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

json::Value capabilities() {
  constexpr int wholeText = 1;
  return json::Object{{"positionEncoding", "utf-16"},
                      {"textDocumentSync",
                       json::Object{{"openClose", true}, {"change", wholeText}, {"save", json::Object{}}}},
                      {"hoverProvider", true},
                      {"codeActionProvider", json::Object{{"codeActionKinds", json::Array{"quickfix"}}}}};
}

json::Value fileWatchers() {
  json::Array watchers;
  for (const char *pattern :
       {"**/compile_commands.json", "**/.crdt-check.{yaml,yml}", "**/*.{h,hh,hpp,hxx,inl,ipp,tpp}"})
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
      : transport(mode), checker(commandOptions, std::move(options)), mode(mode) {}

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
  using MakeReply = std::function<json::Value(const Presenter &, const Document &)>;
  using IsWorthChecking = std::function<bool(const Presenter &, const Document &)>;

  struct PendingRequest {
    json::Value id;
    std::string file;
  };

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
  void scheduleAnswer(PendingRequest request, ReportKind kind, IsWorthChecking isWorthChecking,
                      MakeReply answer);
  void abandonRequest(const std::string &key, const ResponseError &why);
  std::shared_ptr<const report::Report> reportOf(const std::string &file, ReportKind kind, Lock &lock,
                                                 const std::atomic<bool> &cancelled);

  Presenter present(const report::Report &report, const std::string &file) const;
  void publishChanges(const std::string &checkedFile);
  void publish(const std::string &file, const json::Array &diagnostics);
  void log(const std::string &message);
  std::chrono::milliseconds pause() const { return std::chrono::milliseconds(client.pauseMilliseconds); }

  Transport transport;
  DocumentChecker checker;
  const ServerMode mode;
  Phase phase = Phase::Starting;
  bool exited = false;
  ClientSettings client;

  std::mutex mutex;
  Workspace workspace;
  std::map<std::string, PendingRequest> requests; ///< Not yet answered, by their job's key.
  std::map<std::string, json::Array> published;   ///< What the client shows, by file.
  Scheduler scheduler;                            ///< Last, so that its jobs end before the rest goes.
};

bool LanguageServer::wantsMore() {
  if (mode == ServerMode::Script) scheduler.waitUntilIdle();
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
    abandonRequest(requestKey(memberAt(params, {"id"})), {ErrorCode::RequestCancelled, "cancelled"});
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
  transport.reply(id, json::Object{{"capabilities", capabilities()}, {"serverInfo", std::move(serverInfo)}});
}

void LanguageServer::shutDown(const json::Value &id) {
  phase = Phase::ShutDown;
  for (const auto &[file, document] : workspace.documents) invalidate(file);
  transport.reply(id, nullptr);
}

void LanguageServer::onDocumentCall(const json::Value &id, llvm::StringRef method, const json::Value &value) {
  llvm::Expected<DocumentParams> params = readDocumentParams(value);
  if (!params) return transport.refuse(id, {ErrorCode::InvalidParams, llvm::toString(params.takeError())});
  const std::optional<std::string> file = workspace.fileOf(params->uri);
  if (!file) return transport.reply(id, nullptr);

  if (method == "textDocument/hover" && params->position) {
    const MakeReply hover = [position = *params->position](const Presenter &report,
                                                           const Document &document) {
      return report.hover(document.text, position);
    };
    const auto namesClass = [hover](const Presenter &report, const Document &document) {
      return hover(report, document) != nullptr;
    };
    scheduleAnswer({id, *file}, ReportKind::Table, namesClass, hover);
  } else if (method == "textDocument/codeAction" && params->range) {
    const TextRange range = *params->range;
    scheduleAnswer(
        {id, *file}, ReportKind::Fixes,
        [range](const Presenter &report, const Document &) { return report.concernsClass(range); },
        [range](const Presenter &report, const Document &) { return report.codeActions(range); });
  } else {
    transport.refuse(id, {ErrorCode::InvalidParams, "the request names no place in the document"});
  }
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
  workspace.documents.at(file).version.reset();
  publish(file, {});
  workspace.documents.erase(file);
  invalidateDependents(file);
  publishChanges("");
}

void LanguageServer::invalidate(const std::string &file) {
  scheduler.cancel(file);
  workspace.documents.at(file).reports.clear();
  std::vector<std::string> stale;
  for (const auto &[key, request] : requests)
    if (request.file == file) stale.push_back(key);
  for (const std::string &key : stale)
    abandonRequest(key, {ErrorCode::ContentModified, "the text has changed"});
}

void LanguageServer::invalidateDependents(const std::string &file) {
  for (const std::string &dependent : workspace.dependents(file)) scheduleCheck(dependent, pause());
}

void LanguageServer::invalidateAll() {
  for (const auto &[file, document] : workspace.documents) scheduleCheck(file, pause());
}

void LanguageServer::abandonRequest(const std::string &key, const ResponseError &why) {
  const auto request = requests.extract(key);
  if (!request) return;
  scheduler.cancel(key);
  transport.refuse(request.mapped().id, why);
}

void LanguageServer::scheduleCheck(const std::string &file, std::chrono::milliseconds delay) {
  invalidate(file);
  workspace.documents.at(file).inputs.reset();
  scheduler.schedule(file, delay, [this, file](const std::atomic<bool> &cancelled) {
    Lock lock(mutex);
    const auto report = reportOf(file, ReportKind::Diagnostics, lock, cancelled);
    if (!report) return;
    if (const report::Diagnostic *error = firstCompileError(*report))
      log(llvm::formatv("{0} is not checked while it does not compile: {1}:{2}: {3}", file,
                        error->location.file, error->location.line, error->message));
    publishChanges(file);
  });
}

void LanguageServer::scheduleAnswer(PendingRequest request, ReportKind kind, IsWorthChecking isWorthChecking,
                                    MakeReply answer) {
  const std::string key = requestKey(request.id);
  requests.insert_or_assign(key, request);
  scheduler.schedule(key, {},
                     [this, key, kind, request = std::move(request), answer = std::move(answer),
                      isWorthChecking = std::move(isWorthChecking)](const std::atomic<bool> &cancelled) {
                       Lock lock(mutex);
                       const std::string &file = request.file;
                       auto report = reportOf(file, ReportKind::Diagnostics, lock, cancelled);
                       if (report && isWorthChecking(present(*report, file), workspace.documents.at(file)))
                         report = reportOf(file, kind, lock, cancelled);
                       if (!report) return;
                       requests.erase(key);
                       transport.reply(request.id,
                                       answer(present(*report, file), workspace.documents.at(file)));
                     });
}

/// The file's report, which is made if need be. Null if the job was cancelled.
std::shared_ptr<const report::Report> LanguageServer::reportOf(const std::string &file, ReportKind kind,
                                                               Lock &lock,
                                                               const std::atomic<bool> &cancelled) {
  if (cancelled) return nullptr;
  const Document &document = workspace.documents.at(file);
  if (document.reports.contains(kind)) return document.reports.at(kind);

  const std::string path = document.path;
  const driver::UnsavedFiles buffers = workspace.buffers();
  lock.unlock();
  auto report = std::make_shared<const report::Report>(checker.check(path, kind, buffers, cancelled));
  lock.lock();
  if (cancelled) return nullptr;
  workspace.documents.at(file).remember(kind, report);
  return report;
}

Presenter LanguageServer::present(const report::Report &report, const std::string &file) const {
  return {report, file, client, [this](const std::string &other) { return workspace.uriOf(other); }};
}

/// A header shows what any open document found in it, once.
void LanguageServer::publishChanges(const std::string &checkedFile) {
  std::map<std::string, json::Array> current;
  if (!checkedFile.empty()) current.try_emplace(checkedFile);
  for (const auto &[file, shown] : published) current.try_emplace(file);
  for (const auto &[file, document] : workspace.documents) {
    const auto report = document.reports.find(ReportKind::Diagnostics);
    if (report == document.reports.end()) continue;
    for (auto &[place, diagnostics] : present(*report->second, file).diagnostics())
      for (json::Value &diagnostic : diagnostics)
        if (!llvm::is_contained(current[place], diagnostic)) current[place].push_back(std::move(diagnostic));
  }
  for (const auto &[file, diagnostics] : current) {
    const auto document = workspace.documents.find(file);
    const bool awaitsCheck = document != workspace.documents.end() && document->second.reports.empty();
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
