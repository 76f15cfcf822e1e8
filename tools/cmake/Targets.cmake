# How a folder of lib/ and an ANTLR grammar become targets.

function(reknit_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers)
  # Clang 19 finds a deprecated call inside the stable sort of libstdc++ 12.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
  if(REKNIT_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# Builds the sources of the current folder as the library Reknit<name>.
function(reknit_library name)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(Reknit${name} STATIC ${sources})
  target_include_directories(Reknit${name} PUBLIC ${PROJECT_SOURCE_DIR}/lib)
  target_link_libraries(Reknit${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  reknit_warnings(Reknit${name})
  set_property(GLOBAL APPEND PROPERTY REKNIT_OBJECTS $<TARGET_OBJECTS:Reknit${name}>)
endfunction()

# Generates the lexer and parser of grammar/<name>.g4 as the library <name>Grammar.
function(reknit_grammar name)
  set(grammar ${PROJECT_SOURCE_DIR}/grammar/${name}.g4)
  set(folder ${PROJECT_BINARY_DIR}/generated/${name})
  set(sources ${folder}/${name}Lexer.cpp ${folder}/${name}Parser.cpp)
  add_custom_command(
    OUTPUT ${sources} ${folder}/${name}Lexer.h ${folder}/${name}Parser.h
    COMMAND ${ANTLR_TOOL} -Dlanguage=Cpp -Werror -encoding UTF-8 -no-listener -package reknit
            -Xexact-output-dir -o ${folder} ${name}.g4
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/grammar
    DEPENDS ${grammar})
  add_library(${name}Grammar STATIC ${sources})
  target_include_directories(${name}Grammar SYSTEM PUBLIC ${folder})
  target_link_libraries(${name}Grammar PUBLIC Antlr)
  set_property(GLOBAL APPEND PROPERTY REKNIT_OBJECTS $<TARGET_OBJECTS:${name}Grammar>)
  # ANTLR 4.7 writes u8"" literals where it means char.
  target_compile_options(${name}Grammar PRIVATE -fno-char8_t -w)
endfunction()
