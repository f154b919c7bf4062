# Builds for Windows x86-64, there or from elsewhere, with the Clang in PyPI's `ziglang`.
# MSVC lacks the vector types of the kernels, and MinGW's GCC misaligns AVX values on the stack.
if(NOT CMAKE_HOST_WIN32)
  set(CMAKE_SYSTEM_NAME Windows)
  set(CMAKE_SYSTEM_PROCESSOR AMD64)
endif()

# pip installs it in a folder that only the build's Python knows.
if(NOT PAIRALIGN_ZIG)
  execute_process(COMMAND "${Python_EXECUTABLE}" -X utf8 -c "import ziglang; print(ziglang.__path__[0])"
    OUTPUT_VARIABLE ziglang OUTPUT_STRIP_TRAILING_WHITESPACE ENCODING UTF8)
  find_program(PAIRALIGN_ZIG zig HINTS "${ziglang}" REQUIRED)
endif()
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES PAIRALIGN_ZIG)

# Without a target, Zig would use every instruction of the machine that builds.
set(CMAKE_CXX_COMPILER "${PAIRALIGN_ZIG}" c++ --target=x86_64-windows-gnu)
set(CMAKE_AR "${PAIRALIGN_ZIG}" CACHE FILEPATH "")
set(CMAKE_CXX_CREATE_STATIC_LIBRARY
  "<CMAKE_COMMAND> -E rm -f <TARGET>" "<CMAKE_AR> ar qcs <TARGET> <OBJECTS>")
# Zig compiles its C++ library anew for each set of these, so CMake's probes use the same.
set(CMAKE_CXX_FLAGS_INIT "-O2 -g0 -fomit-frame-pointer")
set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
