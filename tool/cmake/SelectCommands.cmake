# Copies the entries of TARGET_NAMES, which are separated by |, from CMake's compilation database INPUT to
# OUTPUT. That file is left untouched if they are the same as before. string(JSON) would parse the whole
# database again for each entry.
cmake_policy(VERSION 3.20)

file(READ "${INPUT}" database)
# These characters would break a CMake list, and JSON can spell them otherwise.
string(REPLACE ";" "\\u003b" database "${database}")
string(REPLACE "[" "\\u005b" database "${database}")
string(REPLACE "]" "\\u005d" database "${database}")
string(REGEX MATCHALL "{\n(  [^\n]*\n)+}" entries "${database}")

string(REGEX REPLACE "[.+]" "\\\\\\0" names "${TARGET_NAMES}")
list(FILTER entries INCLUDE REGEX "CMakeFiles/(${names})\\.dir/")
list(JOIN entries ",\n" selected)
file(WRITE "${OUTPUT}.new" "[\n${selected}\n]\n")
configure_file("${OUTPUT}.new" "${OUTPUT}" COPYONLY)
