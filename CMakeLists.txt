cmake_minimum_required(VERSION 3.18...4.0)
project(pairalign LANGUAGES NONE)

option(PAIRALIGN_WERROR "Treat warnings as errors" OFF)
option(PAIRALIGN_MODULE "Build the Python module; otherwise the program that emulators run" ON)
set(PAIRALIGN_SANITIZE "" CACHE STRING "Build with these sanitizers: address,undefined or thread")
set(PAIRALIGN_WIDTHS "" CACHE STRING "Build only these vector widths, in bytes: some of 16;32;64")

# With no compiler the package still installs, on its NumPy engine.
include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" OR (WIN32 AND NOT PAIRALIGN_ZIG))
  message(WARNING "The core needs GCC or Clang, or Zig for Windows: pairalign will do without it")
  return()
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
find_package(Threads REQUIRED)

set(flags -Wall -Wextra -Wshadow)
# The hot loops are vectorised and unrolled by hand, so -O3 would only lengthen the build. The few
# plain loops that matter need GCC's vectoriser to be as willing as Clang's.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  list(APPEND flags -ftree-vectorize -fvect-cost-model=dynamic)
endif()
if(PAIRALIGN_WERROR)
  list(APPEND flags -Werror)
endif()
if(PAIRALIGN_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE -Og)  # Unrolling the checks would take three times as long.
  add_compile_options(-fsanitize=${PAIRALIGN_SANITIZE} -fno-sanitize-recover=all -g1)
  list(APPEND flags -Wno-maybe-uninitialized)  # With loops left rolled, it guesses wrongly.
  add_link_options(-fsanitize=${PAIRALIGN_SANITIZE})
endif()

# Most files take longer to read the system's headers than to compile. A compiler cache cannot use
# precompiled headers, and needs none.
set(headers <algorithm> <chrono> <cmath> <cstring> <functional> <memory> <optional> <stdexcept>
  <vector>)
function(precompile)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_precompile_headers(${ARGN})
  endif()
endfunction()

file(GLOB sources CONFIGURE_DEPENDS
  core/dispatch/*.cpp core/index/*.cpp core/model/*.cpp core/placing/*.cpp
  core/runtime/*.cpp core/sites/*.cpp core/tiled/*.cpp)
add_library(engine STATIC ${sources})
target_compile_options(engine PRIVATE ${flags})
target_include_directories(engine PUBLIC core)
target_link_libraries(engine PUBLIC Threads::Threads)

# Each kernel is compiled once for each vector width. core/kernels/vectors.hpp does the rest.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" PAIRALIGN_WIDE_X86)
set(widths 16)
if(PAIRALIGN_WIDE_X86)
  list(APPEND widths 32 64)
  set(intrinsics <immintrin.h>)
endif()
if(PAIRALIGN_WIDTHS)
  set(widths ${PAIRALIGN_WIDTHS})
endif()
file(GLOB kernels CONFIGURE_DEPENDS core/kernels/*.cpp)
# Defined for the whole target, this would tie the precompiled headers to one width.
set_source_files_properties(${kernels} PROPERTIES
  COMPILE_DEFINITIONS PAIRALIGN_VECTOR_BYTES=$<TARGET_PROPERTY:VECTOR_BYTES>)
foreach(width IN LISTS widths)
  add_library(kernels${width} OBJECT ${kernels})
  # Left to itself, the compiler packs neighbouring mask stores into a vector, which is slower.
  target_compile_options(kernels${width} PRIVATE ${flags} -Wno-psabi -fno-tree-slp-vectorize)
  set_target_properties(kernels${width} PROPERTIES VECTOR_BYTES ${width})
  target_link_libraries(kernels${width} PRIVATE Threads::Threads)
  target_include_directories(kernels${width} PRIVATE core)
  if(first_kernels)
    precompile(kernels${width} REUSE_FROM ${first_kernels})
  else()
    set(first_kernels kernels${width})
    precompile(kernels${width} PRIVATE ${headers} ${intrinsics})
  endif()
  target_compile_definitions(engine PRIVATE PAIRALIGN_HAS_${width})
  target_sources(engine PRIVATE $<TARGET_OBJECTS:kernels${width}>)
endforeach()
precompile(engine REUSE_FROM ${first_kernels})

if(NOT PAIRALIGN_MODULE)
  add_executable(replay tests/core/replay.cpp)
  target_compile_options(replay PRIVATE ${flags})
  target_link_libraries(replay PRIVATE engine)
  return()
endif()

find_package(Python 3.11 COMPONENTS Interpreter Development.Module)
if(NOT Python_Development.Module_FOUND)
  message(WARNING "Python's headers were not found: pairalign will have no compiled core")
  return()
endif()
find_package(nanobind CONFIG REQUIRED)
file(GLOB bindings CONFIGURE_DEPENDS core/python/*.cpp)
nanobind_add_module(_core FREE_THREADED NOMINSIZE NOSTRIP NB_SUPPRESS_WARNINGS ${bindings})
foreach(library nanobind-static nanobind-static-ft)
  if(TARGET ${library})
    set_target_properties(${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endforeach()
target_compile_options(_core PRIVATE ${flags})
precompile(_core PRIVATE ${headers} <nanobind/nanobind.h> <nanobind/ndarray.h>)
target_link_libraries(_core PRIVATE engine)
install(TARGETS _core LIBRARY DESTINATION pairalign)
