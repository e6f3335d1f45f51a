// Calls the CaDiCaL library (Armin Biere and others, MIT licence), and stops it at a cap.
// The work is the number of variables plus the literals in all the clauses that it learns.
#include <cadical.hpp>

#include "../../tuning/problems/solver.h"

namespace {

struct Counter : CaDiCaL::Learner, CaDiCaL::Terminator {
    double work, cap;
    Counter(double work, double cap) : work(work), cap(cap) {}
    bool learning(int size) override { return work += size, false; }
    void learn(int) override {}
    bool terminate() override { return work >= cap; }
};

}  // namespace

// `data` is the cap, the number of variables and of literals, then the clauses, each ended by 0.
// The seed renames the variables.
double solve(const char* words, const double* data, uint64_t seed) {
    Random random(seed);
    CaDiCaL::Solver solver;
    solver.set("quiet", 1);
    solver.set("terminateint", 0);  // or it may go a thousand steps without a look at the cap
    std::istringstream stream(words);
    for (std::string name, value; stream >> name >> value;)
        if (!solver.set_long_option(("--" + name + "=" + value).c_str())) return NAN;
    solver.set("seed", random.below(1 << 30));

    std::vector<int> names = random.permutation(data[1]);
    for (int k = 0; k < data[2]; k++) {
        int literal = data[3 + k];
        solver.add(literal ? std::copysign(names[std::abs(literal) - 1] + 1, literal) : 0);
    }
    Counter counter(data[1], data[0]);
    solver.connect_learner(&counter);
    solver.connect_terminator(&counter);
    solver.solve();
    solver.disconnect_terminator();
    solver.disconnect_learner();
    return counter.work;
}
