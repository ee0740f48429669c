project('precompiled', 'c', 'cpp')
static_library('plain', 'plain.c', c_pch: 'pch/plain_pch.h')
static_library('classes', 'classes.cpp', cpp_pch: 'pch/classes_pch.hpp')
