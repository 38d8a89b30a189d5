// Checks the classes of a draft config, briefly.
#pragma once

#include "frontend/draft/Draft.h"
#include "limits/Limits.h"

namespace crdt::driver {

/// Keeps within `limits`, and gives each class a few seconds at most.
frontend::Trial tryDraft(const frontend::Request &request, const Limits &limits);

} // namespace crdt::driver
