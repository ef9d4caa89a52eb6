cmake_minimum_required(VERSION 3.21)
project(released_client LANGUAGES CXX)

find_package(excmg REQUIRED)
add_executable(client client.cc)
target_link_libraries(client PRIVATE excmg::excmg)
