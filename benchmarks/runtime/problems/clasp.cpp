// Calls clasp through the clingo library (Potassco, MIT licence), and stops it at a cap.
// The work is the number of conflicts, plus one.
#include "../../tuning/problems/solver.h"

// Debian ships the library without its header. These are the calls that we need of its C API.
extern "C" {
bool clingo_control_new(const char* const* arguments, size_t, void* logger, void*, unsigned, void** control);
void clingo_control_free(void* control);
bool clingo_control_backend(void* control, void** backend);
bool clingo_backend_begin(void* backend);
bool clingo_backend_add_atom(void* backend, void* symbol, uint32_t* atom);
bool clingo_backend_rule(void* backend, bool choice, const uint32_t* head, size_t, const int32_t* body, size_t);
bool clingo_backend_end(void* backend);
bool clingo_control_solve(void* control, unsigned mode, const int32_t* assumptions, size_t, void* notify, void*, void** handle);
bool clingo_solve_handle_get(void* handle, unsigned* result);
bool clingo_solve_handle_close(void* handle);
bool clingo_control_statistics(void* control, const void** statistics);
bool clingo_statistics_root(const void* statistics, uint64_t* key);
bool clingo_statistics_map_at(const void* statistics, uint64_t key, const char* name, uint64_t* subkey);
bool clingo_statistics_value_get(const void* statistics, uint64_t key, double* value);
}

namespace {

constexpr unsigned SATISFIABLE_OR_NOT = 1 | 2;

void* start(const char* words, int cap, int seed) {
    std::vector<std::string> options{"--solve-limit=" + std::to_string(cap), "--seed=" + std::to_string(seed)};
    std::istringstream stream(words);
    for (std::string name, value; stream >> name >> value;)
        options.push_back("--" + name + (value == "on" ? "" : "=" + value));
    std::vector<const char*> arguments;
    for (auto& option : options) arguments.push_back(option.c_str());
    void* control;
    return clingo_control_new(arguments.data(), arguments.size(), nullptr, nullptr, 0, &control) ? control : nullptr;
}

void add_rules(void* control, const double* data, Random& random) {
    void* backend;
    clingo_control_backend(control, &backend);
    clingo_backend_begin(backend);
    std::vector<uint32_t> atoms(data[0]);
    for (int place : random.permutation(data[0])) clingo_backend_add_atom(backend, nullptr, &atoms[place]);
    for (int place : random.permutation(data[1])) {
        const double* rule = data + 2 + 3 * place;
        std::vector<int32_t> body;
        for (double literal : {rule[1], rule[2]})
            if (literal) body.push_back(std::copysign(atoms[std::abs(literal) - 1], literal));
        uint32_t head = rule[0] ? atoms[std::abs(rule[0]) - 1] : 0;
        clingo_backend_rule(backend, rule[0] < 0, &head, head != 0, body.data(), body.size());
    }
    clingo_backend_end(backend);
}

double conflicts(void* control) {
    const void* statistics;
    uint64_t key;
    double count = NAN;
    clingo_control_statistics(control, &statistics);
    clingo_statistics_root(statistics, &key);
    for (auto name : {"solving", "solvers", "conflicts"}) clingo_statistics_map_at(statistics, key, name, &key);
    clingo_statistics_value_get(statistics, key, &count);
    return count;
}

}  // namespace

// `data` is the cap, the number of atoms and of rules, then three numbers for each rule: a head,
// which is negative in a choice rule, and two literals of the body. 0 leaves a place empty.
// The seed renames the atoms and reorders the rules. A value of "on" stands for a bare flag.
double solve(const char* words, const double* data, uint64_t seed) {
    Random random(seed);
    void *control = start(words, data[0], random.below(1 << 30)), *handle;
    if (!control) return NAN;
    add_rules(control, data + 1, random);
    unsigned result = 0;
    if (!clingo_control_solve(control, 0, nullptr, 0, nullptr, nullptr, &handle)) return NAN;
    clingo_solve_handle_get(handle, &result);
    clingo_solve_handle_close(handle);
    double work = result & SATISFIABLE_OR_NOT ? 1 + conflicts(control) : data[0];
    clingo_control_free(control);
    return work;
}
