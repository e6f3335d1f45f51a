// What the compiled solvers share: their entry point, their settings and their random numbers.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

// `words` is "name value name value ...", and `data` is the instance.
extern "C" double solve(const char* words, const double* data, uint64_t seed);

class Config {
    std::map<std::string, std::string> values;

public:
    explicit Config(const char* words) {
        std::istringstream stream(words);
        for (std::string name, value; stream >> name >> value;) values[name] = value;
    }
    bool is(const char* name, const char* choice) const {
        return values.count(name) && values.at(name) == choice;
    }
    // An inactive parameter reads as 0.
    double operator[](const char* name) const {
        return values.count(name) ? std::stod(values.at(name)) : 0;
    }
};

// SplitMix64. The standard library's distributions differ from one compiler to the next.
class Random {
    uint64_t state;

public:
    explicit Random(uint64_t seed) : state(seed) {}
    double uniform() {
        uint64_t z = state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return ((z ^ (z >> 31)) >> 11) * 0x1p-53;
    }
    int below(int limit) { return uniform() * limit; }
    double normal() {
        double radius = std::sqrt(-2 * std::log(1 - uniform()));
        return radius * std::cos(2 * M_PI * uniform());
    }
    double cauchy() { return std::tan(M_PI * (uniform() - 0.5)); }
    std::vector<int> permutation(int size) {
        std::vector<int> order(size);
        std::iota(order.begin(), order.end(), 0);
        for (int i = size - 1; i > 0; i--) std::swap(order[i], order[below(i + 1)]);
        return order;
    }
};
