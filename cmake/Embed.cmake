# Writes OUTPUT: a C++ function called FUNCTION that returns the text files under FOLDER.
file(GLOB_RECURSE names RELATIVE ${FOLDER} ${FOLDER}/*)
list(FILTER names INCLUDE REGEX "(^|/)[^./][^/]*\\.(json|html|css|js|svg)$")
set(contents "")
set(entries "")
foreach(name IN LISTS names)
  # As arrays, because MSVC takes no long string.
  string(MAKE_C_IDENTIFIER file_${name} array)
  file(READ ${FOLDER}/${name} content HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," content "${content}")
  string(APPEND contents "static const char ${array}[] = {${content}0};\n")
  string(APPEND entries "      {\"${name}\", {${array}, sizeof ${array} - 1}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"base/core/embedded.hpp\"

${contents}
std::span<const crevisim::EmbeddedFile> crevisim::${FUNCTION}() {
  static const EmbeddedFile files[] = {
${entries}  };
  return files;
}
")
