#include "frontend/library/Classification.h"

#include "frontend/library/ThirdPartyTypes.h"
#include "frontend/lower/Declarations.h"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringMap.h>

namespace crdt::frontend {
namespace {

constexpr std::pair<Family, const char *> familyMembers[] = {
    {Family::Inert,
     "allocator allocator_traits monostate nullopt_t in_place_t in_place_type_t in_place_index_t "
     "piecewise_construct_t _Swallow_assign __ignore_t __ignore_type _Ignore_type mutex "
     "recursive_mutex shared_mutex timed_mutex shared_timed_mutex recursive_timed_mutex "
     "lock_guard unique_lock shared_lock scoped_lock defer_lock_t adopt_lock_t try_to_lock_t "
     "condition_variable condition_variable_any integral_constant integer_sequence iterator "
     "input_iterator_tag output_iterator_tag forward_iterator_tag bidirectional_iterator_tag "
     "random_access_iterator_tag default_delete binary_function unary_function "
     "unexpect_t promised _Setw _Setfill _Setprecision __iom_t4 __iom_t5 __iom_t6 __unspec "
     "_CmpUnspecifiedParam"},
    {Family::Stream, "basic_ostream basic_ofstream basic_osyncstream basic_istream basic_iostream basic_ios "
                     "ios_base ostream_iterator"},
    {Family::Exception, "exception logic_error runtime_error out_of_range invalid_argument domain_error "
                        "length_error range_error overflow_error underflow_error bad_optional_access "
                        "bad_variant_access bad_function_call bad_cast bad_alloc"},
    {Family::Engine, "random_device seed_seq mersenne_twister_engine linear_congruential_engine "
                     "subtract_with_carry_engine discard_block_engine shuffle_order_engine"},
    {Family::Functor, "less greater less_equal greater_equal equal_to not_equal_to compare_three_way plus "
                      "minus multiplies divides modulus negate logical_and logical_or logical_not bit_and "
                      "bit_or bit_xor identity hash"},
    {Family::Distribution, "uniform_int_distribution uniform_real_distribution bernoulli_distribution"},
    {Family::Time, "duration time_point"},
    {Family::Ordering, "strong_ordering weak_ordering partial_ordering"},
    {Family::Atomic, "atomic atomic_flag"},
    {Family::String, "basic_string basic_string_view"},
    {Family::StringStream, "basic_stringstream basic_ostringstream basic_istringstream"},
    {Family::Associative, "set map unordered_set unordered_map"},
    {Family::Node, "_Node_handle __basic_node_handle"},
    {Family::Bitset, "bitset"},
    {Family::Multi, "multiset multimap"},
    {Family::Sequence, "vector deque list array initializer_list"},
    {Family::Adaptor, "queue stack priority_queue"},
    {Family::Tuple, "pair tuple unexpected"},
    {Family::Optional, "optional"},
    {Family::Variant, "variant expected status_or"},
    {Family::Iterator, "_Rb_tree_iterator _Rb_tree_const_iterator _Node_iterator _Node_const_iterator "
                       "_List_iterator _List_const_iterator _Deque_iterator __normal_iterator _Bit_iterator "
                       "_Bit_const_iterator __tree_iterator __tree_const_iterator __map_iterator "
                       "__map_const_iterator __hash_iterator __hash_const_iterator __hash_map_iterator "
                       "__hash_map_const_iterator __list_iterator __list_const_iterator __deque_iterator "
                       "__wrap_iter __bit_iterator"},
    {Family::Wrapper, "reverse_iterator move_iterator"},
    {Family::Inserter, "back_insert_iterator front_insert_iterator insert_iterator"},
    {Family::Bit, "_Bit_reference __bit_reference __bit_const_reference"},
    {Family::Reference, "reference_wrapper"},
    {Family::SmartPointer, "unique_ptr shared_ptr"},
    {Family::Binder, "_Not_fn __not_fn_t _Mem_fn __mem_fn"},
    {Family::Function, "function"},
    {Family::View, "ref_view owning_view filter_view transform_view elements_view reverse_view take_view "
                   "drop_view take_while_view drop_while_view join_view iota_view subrange span"},
    {Family::Nanoseconds, "nanoseconds"},
    {Family::Status, "status"},
    {Family::Payload, "payload"},
};

Family familyNamed(llvm::StringRef name) {
  static const llvm::StringMap<Family> families = [] {
    llvm::StringMap<Family> all;
    for (auto [family, names] : familyMembers)
      for (llvm::StringRef each : llvm::split(names, ' ')) all[each] = family;
    return all;
  }();
  auto found = families.find(name);
  return found == families.end() ? Family::Unknown : found->second;
}

/// Whether a string or a string stream is of bytes that compare as `std::string`'s do, in ordinary memory.
bool holdsPlainText(const LibraryType &text) {
  const clang::QualType letter = text.types[0];
  return letter->isCharType() && !letter->isSpecificBuiltinType(clang::BuiltinType::SChar) &&
         llvm::none_of(llvm::drop_begin(text.types),
                       [](clang::QualType policy) { return familyOf(policy) == Family::None; });
}

LibraryType classifyThirdParty(const clang::CXXRecordDecl &record, const ThirdPartyClass &known) {
  LibraryType library{familyNamed(known.standard), known.standard};
  library.vendor = known.vendor;
  library.title = known.name;
  library.stability = known.stability;
  if (const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(&record))
    library.addArguments(instance->getTemplateArgs().asArray());
  if (library.family == Family::Unknown || standardise(library, record, known)) return library;
  library.family = Family::Unknown;
  library.name = "";
  return library;
}

} // namespace

LibraryType classify(clang::QualType type) {
  const clang::CXXRecordDecl *record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
  if (!record) return {};
  if (const std::optional<ThirdPartyClass> known = thirdPartyClass(*record))
    return classifyThirdParty(*record, *known);
  if (!isLibrary(*record)) return {};
  LibraryType library;
  library.name = record->getIdentifier() ? record->getName() : "";
  library.family = familyNamed(library.name);
  if (const auto *outer = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(record->getDeclContext())) {
    llvm::StringRef name = outer->getName();
    if (name == "bitset" && library.name == "reference") library.family = Family::Bit;
    if (library.name.ends_with_insensitive("iterator") &&
        llvm::is_contained({"elements_view", "transform_view", "filter_view"}, name)) {
      library = {Family::ViewIterator, name};
      library.view = outer;
      record = outer;
    }
  }
  if (const auto *instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(record))
    library.addArguments(instance->getTemplateArgs().asArray());
  bool holdsText = library.family == Family::String || library.family == Family::StringStream;
  if (holdsText && !holdsPlainText(library)) library.family = Family::Unknown;
  const bool isGuard = library.name == "lock_guard" || library.name.ends_with("_lock");
  if (isGuard &&
      llvm::any_of(library.types, [](clang::QualType mutex) { return familyOf(mutex) != Family::Inert; }))
    library.family = Family::Lock;
  if (library.name == "atomic_flag") library.types.push_back(record->getASTContext().BoolTy);
  if (library.family == Family::SmartPointer) {
    bool hasOwnDeleter = library.types.size() > 1 && familyOf(library.types[1]) != Family::Inert;
    if (hasOwnDeleter || (library.types[0]->isArrayType() && library.name != "unique_ptr"))
      library.family = Family::Unknown;
  }
  return library;
}

} // namespace crdt::frontend
