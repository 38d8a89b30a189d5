// Which models serve the classes and functions from outside `std`.
#pragma once

#include "frontend/library/LibraryModels.h"

namespace crdt::frontend {

/// The models of one vendor, which are tried before the standard library's.
struct VendorTable {
  Vendor vendor;
  ModelTable table;
};
std::vector<VendorTable> abseilTables();
std::vector<VendorTable> abseilTimeTables();
std::vector<VendorTable> boostTables();
std::vector<VendorTable> llvmTables();
std::vector<VendorTable> payloadTables();

/// Whose function the call is of.
Vendor vendorOf(const LibraryCall &call);
/// Whether a vendor's member or function is known to do what the standard one of the same name does.
bool sharesStandardModel(ObjectBuilder &b, const LibraryCall &call, Family family);
/// The call as the models take it: under its standard name, with iterators that know their container.
LibraryCall standardised(ObjectBuilder &b, const LibraryCall &call);
/// `result`, which is the code of the call, and then what a vendor's sequence adds to the standard's rules.
Code withVendorsRules(ObjectBuilder &b, const LibraryCall &call, Code result);
/// Whether the standard class that the config names has such a member, though it has no model.
bool isUnmodelledStandardMember(llvm::StringRef name);

/// Makes the same call under another name, of a function that has the standard library's model.
Code callAs(ObjectBuilder &b, const LibraryCall &call, llvm::StringRef name);
/// Throws an exception whose type and bases are `names`, and then `std::exception`, if the condition holds.
void throwNamedIf(ObjectBuilder &b, Code condition, std::vector<std::string> names);

} // namespace crdt::frontend
