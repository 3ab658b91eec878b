cmake_minimum_required(VERSION 3.18...3.31)
project(lexprob LANGUAGES CXX)

if(MSVC)
  message(FATAL_ERROR "lexprob needs GCC or clang. On Windows, install its wheel: see docs/install.md")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(LEXPROB_SANITIZE "" CACHE STRING "The sanitizers to build with, such as address,undefined")

find_package(Python 3.11 COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT} REQUIRED)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/kernel/*/*.cpp)
if(LEXPROB_SANITIZE)
  set(keep_symbols NOSTRIP)
endif()
# nanobind 3.1 relies on this header, which libc++ and the stable ABI both leave out.
add_compile_options("SHELL:-include cstdio")
nanobind_add_module(_kernel STABLE_ABI FREE_THREADED NOMINSIZE ${keep_symbols} ${sources})
target_include_directories(_kernel PRIVATE src/kernel)
target_link_libraries(_kernel PRIVATE Threads::Threads)
# Fused multiply-adds would make the last bits depend on the processor.
target_compile_options(_kernel PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=off)

# Many Intel processors cannot cache a jump that crosses a 32-byte boundary.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries ALIGNS_JUMPS)
if(ALIGNS_JUMPS)
  target_compile_options(_kernel PRIVATE -Wa,-mbranches-within-32B-boundaries)
endif()

if(MINGW)
  # GCC does not align the stack for AVX2 on Windows, but assumes that it did (its bug 54412).
  target_compile_options(_kernel PRIVATE -Wa,-muse-unaligned-vector-move)
  # The wheel then needs none of MinGW's libraries.
  target_link_options(_kernel PRIVATE -static)
endif()

if(LEXPROB_SANITIZE)
  target_compile_definitions(_kernel PRIVATE LEXPROB_WEAK_HASH _GLIBCXX_ASSERTIONS)
  target_compile_options(
    _kernel PRIVATE -O1 -g1 -fsanitize=${LEXPROB_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(_kernel PRIVATE -fsanitize=${LEXPROB_SANITIZE})
endif()

install(TARGETS _kernel LIBRARY DESTINATION lexprob)
