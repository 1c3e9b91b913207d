cmake_minimum_required(VERSION 3.21)
project(coax LANGUAGES CXX)

find_package(qibem 1 REQUIRED)

add_executable(coax coax.cpp)
target_link_libraries(coax PRIVATE qibem::qibem)
