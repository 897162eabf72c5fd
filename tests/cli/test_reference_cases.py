import pytest

from tests.support.cases import CASES, EXPECTED, look_up
from tests.support.close import is_close
from tests.support.published import BENCHMARKS, ours


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name, cli):
    expected, finished = EXPECTED[name], cli("run", CASES / name, "--json", "--no-workbook")
    assert finished.status == expected.get("exit", 0)
    for phrase in expected.get("mentions", []):
        assert phrase.lower() in finished.err.replace(name, "").lower()
    for phrase in expected.get("warns", []):
        assert phrase in " ".join(finished.json["warnings"]).lower()
    for key, value in expected.get("scheme", {}).items():
        assert is_close(look_up(finished.json, key), value, 1e-8, 1e-8), key
    for key, outside in expected.get("outside", {}).items():
        assert look_up(finished.json, key) == pytest.approx(outside["value"], abs=outside["within"]), key


@pytest.mark.parametrize("benchmark", BENCHMARKS, ids=lambda benchmark: benchmark[2])
def test_published_benchmark(benchmark):
    _, case, _, key, _, published, allowed = benchmark
    assert ours(case, key) == pytest.approx(published, abs=allowed)
