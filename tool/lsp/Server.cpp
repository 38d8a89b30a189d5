#include "lsp/Server.h"

namespace crdt::lsp {

int serve(const driver::CommandOptions &, const driver::Options &, Mode) { return 2; }

} // namespace crdt::lsp
