# Builds against an installed rx406.
cmake_minimum_required(VERSION 3.18)
project(alerts LANGUAGES C)

find_package(rx406 0.1 REQUIRED)
add_executable(alerts alerts.c)
target_link_libraries(alerts PRIVATE rx406::rx406)
