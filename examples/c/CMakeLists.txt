cmake_minimum_required(VERSION 3.16)
project(reach C)

find_package(gfql 0.1 REQUIRED)
add_executable(reach reach.c)
target_link_libraries(reach PRIVATE gfql::gfql)
