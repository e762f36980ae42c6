# Writes OUTPUT: a C++ function called FUNCTION that returns the text files under FOLDER.
file(GLOB_RECURSE names RELATIVE ${FOLDER} ${FOLDER}/*)
list(FILTER names INCLUDE REGEX "(^|/)[^./][^/]*\\.(json|html|css|js|svg)$")
set(entries "")
foreach(name IN LISTS names)
  file(READ ${FOLDER}/${name} content)
  string(APPEND entries "      {\"${name}\", R\"embedded(${content})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"base/core/embedded.hpp\"

std::span<const crevisim::EmbeddedFile> crevisim::${FUNCTION}() {
  static const EmbeddedFile files[] = {
${entries}  };
  return files;
}
")
