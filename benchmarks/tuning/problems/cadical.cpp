// Calls the CaDiCaL library. Returns the work: the literals in all the clauses that it learned.
#include <cadical.hpp>

#include "solver.h"

namespace {

constexpr int CONFLICT_LIMIT = 400;

struct Counter : CaDiCaL::Learner {
    double literals = 1;
    bool learning(int size) override { return literals += size, false; }
    void learn(int) override {}
};

}  // namespace

// `data` is the number of variables and of literals, then the clauses, each ended by 0.
double solve(const char* words, const double* data, uint64_t seed) {
    Random random(seed);
    CaDiCaL::Solver solver;
    solver.set("quiet", 1);
    std::istringstream stream(words);
    for (std::string name, value; stream >> name >> value;)
        if (!solver.set_long_option(("--" + name + "=" + value).c_str())) return NAN;
    solver.set("seed", random.below(1 << 30));

    std::vector<int> names = random.permutation(data[0]);
    for (int k = 0; k < data[1]; k++) {
        int literal = data[2 + k];
        solver.add(literal ? std::copysign(names[std::abs(literal) - 1] + 1, literal) : 0);
    }
    Counter counter;
    solver.connect_learner(&counter);
    solver.limit("conflicts", CONFLICT_LIMIT);
    bool solved = solver.solve();
    solver.disconnect_learner();
    return counter.literals * (solved ? 1 : 4);
}
