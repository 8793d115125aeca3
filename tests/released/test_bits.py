"""A released seed gives the same bits for ever."""

from . import digests


def test_every_method_and_repair_has_a_digest_on_every_case():
    assert set(digests.wanted()) == set(digests.recorded())


def test_a_released_seed_keeps_its_bits():
    assert [key for key, digest in digests.recorded().items() if digests.digest(*key) != digest] == []
