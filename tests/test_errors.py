import pickle

from charkit import InputError


def test_an_error_keeps_its_fields_on_the_way_from_a_worker():
    error = pickle.loads(pickle.dumps(InputError("row 3 is empty", source="a.csv", remedy="delete it")))
    assert (error.source, error.cause, error.remedy) == ("a.csv", "row 3 is empty", "delete it")
    assert str(error) == "a.csv: row 3 is empty; delete it"
    assert str(error.within("lab.zip")) == "lab.zip: a.csv: row 3 is empty; delete it"
