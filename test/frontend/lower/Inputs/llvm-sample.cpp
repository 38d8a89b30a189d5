// Headers of LLVM, and instances of their templates, for lower-everything.
#include <llvm/ADT/APSInt.h>
#include <llvm/ADT/BitVector.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/SmallSet.h>
#include <llvm/ADT/StringMap.h>

llvm::MapVector<int, std::string> *mapVector;
llvm::SmallSet<long, 4> *smallSet;
llvm::StringMap<std::vector<int>> *stringMap;

#ifdef LARGE
#include <llvm/ADT/EquivalenceClasses.h>
#include <llvm/ADT/ImmutableMap.h>
#include <llvm/ADT/IntervalMap.h>
#include <llvm/ADT/PriorityQueue.h>
#include <llvm/ADT/SparseBitVector.h>
#include <llvm/ADT/UniqueVector.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/ProfileData/SampleProf.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/JSON.h>
#include <llvm/Support/VirtualFileSystem.h>
#include <llvm/Support/YAMLTraits.h>

llvm::EquivalenceClasses<int> *equivalenceClasses;
llvm::ImmutableMap<int, int> *immutableMap;
llvm::IntervalMap<unsigned, int> *intervalMap;
llvm::PriorityQueue<int> *priorityQueue;
llvm::SparseBitVector<> *sparseBitVector;
llvm::UniqueVector<std::string> *uniqueVector;
#endif
