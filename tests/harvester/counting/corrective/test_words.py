from harvester.counting.corrective.words import spellings, stem


def test_spellings_undo_stemming():
    for word in "handle handles handled handling copy copies copied pass passes use used fix fixes a".split():
        assert word in spellings(stem(word))
        assert {stem(other) for other in spellings(stem(word))} == {stem(word)}
