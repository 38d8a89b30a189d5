// The class is in a header, because graph_with_orset.cpp builds on it.
#include "orset.h"
