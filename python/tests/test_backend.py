"""What the backend adds to Pulser's interface."""

import copy
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import tomllib
from pulser import NoiseModel
from pulser.backend import (
    BitStrings,
    EmulationConfig,
    Energy,
    Expectation,
    Fidelity,
    Occupation,
    OperatorRepr,
    Results,
    StateRepr,
    StateResult,
)
from pulser_simulation import QutipConfig
from sequences import chain, two_pulses
from test_same_as_pulser import DECAY, RG, Purity, in_python

from rydkit import RydkitBackend, RydkitConfig, RydkitError, RydkitOperator, RydkitState, RydkitWarning
from rydkit._engine import BUNDLE

pytestmark = pytest.mark.filterwarnings("error::rydkit.RydkitWarning")


def run(sequence, *observables, **options):
    return RydkitBackend(sequence, config=RydkitConfig(observables=observables, **options)).run()


def test_the_error_estimate_holds_against_a_closed_form():
    results = run(chain(1, area=2.2), StateResult(), tolerance=1e-8, engine="state-vector", threads=1)
    assert results.engine == "state-vector" and 0 <= results.error_estimate <= 1e-8
    expected = [-1j * np.sin(1.1), np.cos(1.1)]
    assert type(results.final_state) is RydkitState
    np.testing.assert_allclose(np.asarray(results.final_state), expected, atol=1e-8)
    np.testing.assert_allclose(results.final_state.to_array(("g", "r")), expected[::-1], atol=1e-8)


@pytest.mark.parametrize("extra", [[], [Purity()]])
def test_a_seed_repeats_a_noisy_run(extra):
    def counts(**options):
        noise = NoiseModel(amp_sigma=0.2)
        results = run(two_pulses(), BitStrings(), *extra, noise_model=noise, n_trajectories=4, **options)
        return results.seed, results.final_bitstrings

    first = counts()
    assert counts(seed=first[0], threads=1) == first != counts()
    np.random.seed(3)
    second = counts()
    np.random.seed(3)
    assert counts() == second


def test_an_imaginary_part_survives_a_first_trajectory_without_one():
    lowering = RydkitOperator([[0, 0], [1, 0]], eigenstates=RG)
    for seed in range(4):
        noise = NoiseModel(state_prep_error=0.7)
        results = run(
            chain(1, area=np.pi / 2),
            Expectation(lowering),
            Occupation(),
            noise_model=noise,
            n_trajectories=12,
            seed=seed,
        )
        assert results.expectation[0] == pytest.approx(-1j * results.occupation[0][0], abs=1e-6)


def test_the_levels_0_and_1_are_the_bits():
    start = StateRepr.from_state_amplitudes(eigenstates=("0", "1"), amplitudes={"10": 1})
    observables = [Fidelity(start), Occupation(one_state="1")]
    results = run(chain(2), *observables, initial_state=start, default_evaluation_times=[0])
    assert results.fidelity + results.occupation[0] == pytest.approx([1, 1, 0])


def test_an_interaction_matrix_replaces_the_register():
    results = run(chain(2, spacing=5), Occupation(), interaction_matrix=np.zeros((2, 2)))
    assert results.occupation[0] == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("state_type", "operator_type"), [(StateRepr, OperatorRepr), (RydkitState, RydkitOperator)]
)
def test_states_and_operators_stay_sparse_on_forty_atoms(state_type, operator_type):
    start = state_type.from_state_amplitudes(eigenstates=RG, amplitudes={"r" + "g" * 39: 1})
    end = state_type.from_state_amplitudes(eigenstates=RG, amplitudes={"g" + "r" * 39: 1})
    number = operator_type.from_operator_repr(
        eigenstates=RG, n_qudits=40, operations=[(1, [({"rr": 1}, {1, 39})])]
    )
    results = run(chain(40, 100, 60), Fidelity(end), Expectation(number), initial_state=start, engine="mps")
    assert results.fidelity + results.expectation == pytest.approx([1, 1], abs=1e-3)


def test_the_native_kernel_runs_if_it_was_built():
    if not list((BUNDLE.parent / "generated").glob("*.node")):
        pytest.skip("It was not built.")
    native, wasm = (run(two_pulses(), Occupation(), kernel=kernel) for kernel in ("native", "wasm"))
    assert native.occupation[0] == pytest.approx(wasm.occupation[0], abs=1e-4)


def test_the_default_config_leaves_out_a_large_state():
    assert RydkitBackend(chain(17, 20, 60)).run().get_tagged_results() == {"bitstrings": [{"1" * 17: 1000}]}


def test_a_large_state_goes_both_ways_in_order():
    vector = np.random.default_rng(1).normal(size=(2**15, 2)) @ [1, 1j]
    start = RydkitState(vector, eigenstates=("g", "r"))
    results = run(chain(15, 16, 60), StateResult(evaluation_times=[0]), initial_state=start)
    np.testing.assert_allclose(results.state[0].to_array(), vector[::-1] / np.linalg.norm(vector), atol=1e-14)


def test_results_and_errors_can_be_copied_and_stored():
    results = run(two_pulses(), BitStrings(), Energy())
    assert Results.from_abstract_repr(results.to_abstract_repr()).energy == results.energy
    with_state = RydkitBackend(two_pulses()).run()
    for twin in (pickle.loads(pickle.dumps(with_state)), copy.deepcopy(with_state)):
        assert (twin.final_state, twin.seed) == (with_state.final_state, with_state.seed)
    assert pickle.loads(pickle.dumps(RydkitError("no", "unsupported", {"a": 1}))).code == "unsupported"


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ({"tolerance": 5}, "invalid-argument", "tolerance"),
        ({"tolerance": float("nan")}, "invalid-argument", "finite"),
        ({"tolerence": 1e-5}, "malformed-input", "tolerence"),
        ({"engine": "quantum"}, "invalid-argument", "state-vector"),
        ({"seed": 0.5}, "invalid-argument", "seed"),
        ({"max_memory_bytes": 1000, "engine": "state-vector"}, "out-of-memory", "3 atoms"),
        ({"initial_state": RydkitState([1, 0], eigenstates=RG)}, "invalid-argument", "1 atoms"),
        ({"initial_state": RydkitState(np.zeros(8), eigenstates=RG)}, "invalid-argument", "sum to 0"),
    ],
)
def test_refusals_have_a_code_and_name_the_cause(options, code, words):
    with pytest.raises(RydkitError, match=words) as caught:
        run(two_pulses(), Occupation(), **options)
    assert caught.value.code == code


def test_a_sequence_with_variables_is_refused():
    sequence = two_pulses()
    sequence.delay(sequence.declare_variable("wait", dtype=int), "main")
    with pytest.raises(RydkitError, match="build"):
        RydkitBackend(sequence)
    assert RydkitBackend(sequence.build(wait=20)).run().total_duration == 620


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (QutipConfig(observables=[Occupation()], sampling_rate=0.5), "no effect: sampling_rate"),
        (
            EmulationConfig(observables=[Occupation()], noise_model=NoiseModel(amp_sigma=0.1)),
            "one random draw",
        ),
    ],
)
def test_warnings_point_at_the_users_line(config, words):
    with pytest.warns(RydkitWarning, match=words) as seen:
        RydkitBackend(two_pulses(), config=config).run()
    assert [warning.filename for warning in seen] == [__file__]


def test_a_very_long_run_warns_before_it_starts():
    def limit(fraction):
        assert fraction == 0, "It began without a warning."

    config = RydkitConfig(observables=[Occupation()], engine="state-vector", threads=1)
    # Warnings are errors here, which ends the job.
    with pytest.raises(RydkitWarning, match="will take about"):
        RydkitBackend(chain(26, 100_000, spacing=5, area=1000), config=config).run(on_progress=limit)


def test_the_engines_warnings_arrive():
    with pytest.warns(RydkitWarning, match="q0"):
        run(chain(2, spacing=1), Occupation())


def test_jumps_are_sampled_only_when_the_density_matrix_does_not_fit():
    assert run(chain(7, 50), Occupation(), noise_model=DECAY).engine == "density-matrix"
    with pytest.warns(RydkitWarning, match="does not fit"):
        results = run(
            chain(10, 50), Occupation(), noise_model=DECAY, max_memory_bytes=2**24, n_trajectories=40, seed=1
        )
    assert len(results.standard_errors["occupation"][0]) == 10


def test_progress_rises_to_one_and_the_bar_is_on_stderr(capsys):
    fractions = []
    config = RydkitConfig(
        observables=[in_python(Occupation)()],
        noise_model=NoiseModel(amp_sigma=0.1),
        n_trajectories=4,
        progress_bar=True,
    )
    RydkitBackend(two_pulses(), config=config).run(on_progress=fractions.append)
    assert fractions == sorted(set(fractions)) and {0.25, 0.5, 1} <= set(fractions)
    out, err = capsys.readouterr()
    assert out == "" and err.endswith("100%\n")


def test_sampling_a_state_misreads_each_way_at_its_own_rate():
    state = RydkitState.from_state_amplitudes(eigenstates=RG, amplitudes={"rg": 1})
    counts = state.sample(num_shots=40_000, p_false_pos=0.1, p_false_neg=0.3, seed=1)
    expected = {"10": 0.63, "11": 0.07, "00": 0.27, "01": 0.03}
    assert {bits: count / 40_000 for bits, count in counts.items()} == pytest.approx(expected, abs=0.01)


def test_the_two_packages_have_one_version():
    root = Path(__file__).parents[2]
    project = tomllib.loads((root / "python/pyproject.toml").read_text())["project"]
    assert project["version"] == json.loads((root / "package.json").read_text())["version"]
