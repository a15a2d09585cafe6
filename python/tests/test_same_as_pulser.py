"""Each script runs unchanged on Pulser's QuTiP backend and on ours."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import qutip
from pulser import AnalogDevice, InterpolatedWaveform, MockDevice, NoiseModel, Pulse
from pulser.backend import (
    BitStrings,
    Callback,
    CorrelationMatrix,
    EmulationConfig,
    Energy,
    EnergySecondMoment,
    EnergyVariance,
    Expectation,
    Fidelity,
    Observable,
    Occupation,
    Results,
    State,
    StateResult,
)
from pulser.backend.observable import AggregationMethod
from pulser_simulation import QutipBackendV2, QutipConfig, QutipOperator, QutipState
from sequences import ATOMS, chain, smooth, three_levels, two_pulses

from rydkit import RydkitBackend

pytestmark = pytest.mark.filterwarnings("error::rydkit.RydkitWarning")

# Pulser interpolates between samples, which shifts its drive by half a nanosecond.
CLOSE = 4e-3
RG = ("r", "g")
DECAY = NoiseModel(relaxation_rate=0.4, dephasing_rate=0.7)


def on_both(script):
    np.random.seed(1)
    return script(RydkitBackend), script(QutipBackendV2)


def numbers(value):
    if isinstance(value, State):
        state = value.to_qobj()
        return (state.proj() if state.isket else state).full()
    return np.asarray(value)


def assert_same(ours, theirs, close=CLOSE):
    assert isinstance(ours, Results)
    assert (ours.atom_order, ours.total_duration) == (theirs.atom_order, theirs.total_duration)
    assert sorted(ours.get_result_tags()) == sorted(theirs.get_result_tags())
    for tag, values in theirs.get_tagged_results().items():
        assert ours.get_result_times(tag) == pytest.approx(theirs.get_result_times(tag), abs=1e-12)
        for mine, expected in zip(getattr(ours, tag), values, strict=True):
            if isinstance(expected, Counter):
                assert type(mine) is Counter and mine.total() == expected.total()
                assert (mine - expected).total() < 4 * np.sqrt(expected.total()), tag
            else:
                assert getattr(mine, "eigenstates", None) == getattr(expected, "eigenstates", None)
                scale = max(1, np.abs(numbers(expected)).max())
                np.testing.assert_allclose(numbers(mine), numbers(expected), atol=close * scale, err_msg=tag)


class Purity(Observable):
    _base_tag = "purity"

    def __init__(self, **options):
        super().__init__(default_aggregation_method=AggregationMethod.MEAN, **options)

    def apply(self, *, state, **_):
        return state.overlap(state)


class Commutator(Purity):
    """i⟨[H, n₁]⟩, through Pulser's interface alone."""

    _base_tag = "commutator"

    def apply(self, *, state, hamiltonian, **_):
        number = type(hamiltonian).from_operator_repr(
            eigenstates=state.eigenstates, n_qudits=state.n_qudits, operations=[(1, [({"rr": 1}, {1})])]
        )
        return (1j * (hamiltonian @ number + (-1) * (number @ hamiltonian))).expect(state)


def in_python(observable_type):
    """The same observable, but one that the engine cannot take for its own."""

    class Own(observable_type):
        def apply(self, **arguments):
            return super().apply(**arguments)

    return Own


@pytest.mark.parametrize("noise", [NoiseModel(), DECAY], ids=["pure", "decaying"])
@pytest.mark.parametrize("wrap", [lambda kind: kind, in_python], ids=["engine", "python"])
def test_every_observable(noise, wrap):
    def script(backend):
        state_type, operator_type = backend.config_type.state_type, backend.config_type.operator_type
        start = state_type.from_state_amplitudes(eigenstates=RG, amplitudes={"ggg": 0.8, "rgg": 0.6j})
        target = state_type.from_state_amplitudes(eigenstates=RG, amplitudes={"rgg": 0.6, "ggr": 0.8j})
        operator = operator_type.from_operator_repr(
            eigenstates=RG,
            n_qudits=3,
            operations=[(0.5j, [({"rg": 1}, {0}), ({"gg": 1, "rr": -1}, {2})]), (2, [({"gr": 1}, {1})])],
        )
        observables = [
            wrap(BitStrings)(num_shots=20_000, evaluation_times=[0.5, 1.0]),
            wrap(BitStrings)(one_state="g", tag_suffix="ground"),
            wrap(Occupation)(evaluation_times=[0.0, 1.0]),
            wrap(Occupation)(one_state="g", tag_suffix="ground"),
            wrap(CorrelationMatrix)(),
            wrap(Energy)(),
            wrap(EnergySecondMoment)(),
            wrap(EnergyVariance)(),
            wrap(Fidelity)(target),
            wrap(Expectation)(operator),
            wrap(Expectation)(operator @ (2j * operator) + operator, tag_suffix="combined"),
            wrap(StateResult)(),
            Purity(),
            Commutator(),
        ]
        config = EmulationConfig(
            observables=observables,
            default_evaluation_times=[0.25, 0.75],
            initial_state=start,
            noise_model=noise,
            default_num_shots=7000,
        )
        results = backend(two_pulses(), config=config).run()
        assert results.get_result(observables[2], 1.0) == results.occupation[-1]
        return results

    ours, theirs = on_both(script)
    assert_same(ours, theirs, close=2 * CLOSE)
    for tag in ("occupation", "correlation_matrix", "energy", "fidelity", "expectation"):
        assert isinstance(getattr(theirs, tag)[0], type(getattr(ours, tag)[0]))


def test_the_default_config():
    ours, theirs = on_both(lambda backend: backend(two_pulses()).run())
    assert_same(ours, theirs)
    for name in ("probabilities", "bitstring_probabilities"):
        mine, expected = (getattr(results.final_state, name)() for results in (ours, theirs))
        assert mine == pytest.approx(expected, abs=CLOSE)
    assert ours.final_state.overlap(theirs.final_state) == pytest.approx(1, abs=1e-4)


def interp1d():
    sequence = two_pulses()
    amplitude = InterpolatedWaveform(400, [0, 5, 1, 0], interpolator="interp1d")
    sequence.add(Pulse.ConstantDetuning(amplitude, 0, 0), "main")
    return sequence


def detuning_map():
    sequence = two_pulses()
    sequence.config_detuning_map(sequence.register.define_detuning_map({"c": 0.2, "a": 1, "b": 0}), "dmm_0")
    sequence.add_dmm_detuning(InterpolatedWaveform(600, [0, -9, 0]), "dmm_0")
    return sequence


LEAK = NoiseModel(with_leakage=True, eff_noise_rates=[0.9], eff_noise_opers=[np.eye(3, k=-2)])
NOISY_DEVICE = replace(MockDevice, noise_model=DECAY)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("make", "one_state", "options"),
    [
        (lambda: two_pulses("raman_global"), None, {}),
        (lambda: two_pulses("mw_global", {k: (3 * x, 3 * y) for k, (x, y) in ATOMS.items()}), None, {}),
        (three_levels, "h", {}),
        (lambda: two_pulses(atoms={2: (0, 0), 0: (8, 0), 1: (8, 6)}), None, {}),
        (interp1d, None, {}),
        (detuning_map, None, {}),
        (
            lambda: two_pulses(
                device=replace(
                    AnalogDevice, channel_objects=(replace(AnalogDevice.channel_objects[0], max_amp=20),)
                )
            ),
            None,
            {"with_modulation": True},
        ),
        (two_pulses, None, {"noise_model": LEAK}),
        (
            two_pulses,
            None,
            {"noise_model": NoiseModel(p_false_pos=0.1, p_false_neg=0.3), "n_trajectories": 5},
        ),
        (two_pulses, None, {"noise_model": DECAY, "n_trajectories": 5}),
        (lambda: two_pulses(device=NOISY_DEVICE), None, {"prefer_device_noise_model": True}),
        (two_pulses, None, {"prefer_device_noise_model": True, "noise_model": DECAY}),
    ],
)
def test_kinds_of_sequence_and_noise(make, one_state, options):
    observables = [BitStrings(num_shots=10_000, one_state=one_state), Occupation(one_state=one_state)]
    config = EmulationConfig(observables=[*observables, StateResult(), Purity()], **options)
    assert_same(*on_both(lambda backend: backend(make(), config=config).run()))


def test_a_script_written_for_qutip_alone():
    ket = qutip.rand_ket([2, 2, 2], seed=1)
    target = QutipState(qutip.rand_ket([2, 2, 2], seed=2), eigenstates=RG)
    matrix = QutipOperator(qutip.rand_unitary([2, 2, 2], seed=3), eigenstates=RG)

    class Entropy(Purity):
        _base_tag = "entropy"

        def apply(self, *, state, hamiltonian, **_):
            whole = state.to_qobj()
            return [
                qutip.entropy_vn(whole.ptrace(0)),
                target.overlap(state),
                qutip.expect(hamiltonian.to_qobj(), whole),
            ]

    config = QutipConfig(
        initial_state=QutipState(3 * ket, eigenstates=RG),
        observables=[
            Fidelity(target),
            Fidelity(QutipState(2 * ket, eigenstates=RG), tag_suffix="doubled"),
            Fidelity(QutipState(qutip.rand_dm([2, 2, 2], seed=4), eigenstates=RG), tag_suffix="mixed"),
            Expectation(matrix),
            Entropy(),
            StateResult(),
        ],
        default_evaluation_times=[0.75],
    )
    ours, theirs = on_both(lambda backend: backend(two_pulses(), config=config).run())
    assert_same(ours, theirs)
    assert type(ours.state[0]) is QutipState


def test_a_mixed_initial_state_ends_as_the_mixture_of_pulsers_pure_ones():
    def final(backend, start):
        config = QutipConfig(initial_state=QutipState(start, eigenstates=RG), observables=[StateResult()])
        return numbers(backend(two_pulses(), config=config).run().final_state)

    a, b = (qutip.rand_ket([2, 2, 2], seed=seed) for seed in (5, 6))
    expected = 0.3 * final(QutipBackendV2, a) + 0.7 * final(QutipBackendV2, b)
    np.testing.assert_allclose(final(RydkitBackend, 0.3 * a.proj() + 0.7 * b.proj()), expected, atol=CLOSE)


def test_callbacks_see_every_nanosecond_and_the_results_so_far():
    def script(backend):
        seen = []

        class Recorder(Callback):
            def __call__(self, config, t, state, hamiltonian, result):
                stored = len(result.get_tagged_results().get("occupation", []))
                seen.append((t, stored, state.probabilities().get("rgg", 0), hamiltonian.expect(state) / 10))

        config = EmulationConfig(callbacks=[Recorder()], observables=[Occupation(evaluation_times=[0.5, 1])])
        backend(two_pulses(), config=config).run()
        return np.array(seen)

    ours, theirs = on_both(script)
    assert len(ours) == 601
    np.testing.assert_allclose(ours[:, :2], theirs[:, :2], atol=1e-12)
    np.testing.assert_allclose(ours[:-1, 2:], theirs[:-1, 2:], atol=CLOSE)


def test_full_evaluation_times():
    config = EmulationConfig(observables=[Occupation()], default_evaluation_times="Full")
    assert_same(*on_both(lambda backend: backend(two_pulses(), config=config).run()))


@pytest.mark.filterwarnings("ignore:Skipping aggregation")
@pytest.mark.parametrize("is_linear", [True, False])
def test_every_trajectory_has_its_own_shots_and_values(is_linear):
    """A π pulse on one atom, which is absent from 30% of the trajectories."""
    observables = [BitStrings(num_shots=10), Occupation(), StateResult()]
    if not is_linear:
        spread = Occupation(tag_suffix="spread", default_aggregation_method=AggregationMethod.MEANSTD)
        observables += [spread, EnergyVariance(), Purity()]
    config = EmulationConfig(
        observables=observables, noise_model=NoiseModel(state_prep_error=0.3), n_trajectories=150
    )
    ours, theirs = on_both(lambda backend: backend(chain(1), config=config).run())
    assert sorted(ours.get_result_tags()) == sorted(theirs.get_result_tags())
    for results in (ours, theirs):
        [share] = results.occupation[-1]
        assert share == pytest.approx(0.7, abs=4 * np.sqrt(0.21 / 150))
        assert results.final_bitstrings == {"1": round(1500 * share), "0": round(1500 * (1 - share))}
        assert results.final_state.probabilities()["r"] == pytest.approx(share)
        if not is_linear:
            assert results.purity == [pytest.approx(1)]
            deviation = np.sqrt(share * (1 - share) * 150 / 149)
            assert results.occupation_spread[-1][1] == [pytest.approx(deviation, abs=1e-4)]


def test_the_monte_carlo_solver_takes_its_shots_once():
    config = QutipConfig(
        observables=[BitStrings(num_shots=50), Occupation()],
        noise_model=DECAY,
        solver="MonteCarlo",
        n_trajectories=60,
    )
    assert_same(*on_both(lambda backend: backend(two_pulses(), config=config).run()), close=0.15)


def test_a_sequence_changed_later_runs_as_it_was():
    def script(backend):
        sequence = two_pulses()
        made = backend(sequence)
        sequence.add(smooth(3, 0, 0), "main")
        return made.run()

    assert_same(*on_both(script))
