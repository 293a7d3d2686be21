import pytest

from tests.addresses.villages import Village, look_up

# Each street has the houses 12, 12a and 14-18, at 10, 20 and 30 m east.
TYPED = {
    "North Main Street": [
        "12 N Main St",
        "12 n. main st.",
        "North Main Street 12",
        "12, NORTH MAIN STREET",
        "Flat 14, 12 North Main St",
        "Apt 14 12 North Main St",
        "12 North Main Street Apt 14",
        "12 N Main St #14, Testville, MD 21224-1234",
        "12 N Main St Testville",
        "Acme Ltd, 2nd Floor, 12 North Main Street, Testville EC1M 3JB",
        "12 North Main Street\nTestville",
        "12 North Main",
        "12 Nort Main Street",
        "12 North Mian St",
        "012 North Main Street",
        "3/12 North Main Street",
        "12, North Main Street #14",
        "Holborn, 12 North Main Street",
        "Main, 12 North Main Street",
        "12 No. Main St",
        "Unit 14/12 North Main St",
        "Flat 14 - 12 North Main St",
        "12, North Main Street 14",
        "2nd Floor 12 North Main St",
        "Top flat 12 North Main St",
        "Basement 12 North Main St",
    ],
    "Main Street": ["12 Main St", "No. 12 Main Street", "12 Main Street (rear door)"],
    "Saint John's Road": ["12 St Johns Rd", "12 St. John\u2019s Road"],
    "5th Avenue": ["12 5th Ave", "12 Fifth Avenue", "5th Av. 12", "12 5 Ave"],
    "West 21st Street": ["12 W Twenty-First St"],
    "Holborn": ["12 Holborn London EC2V 6DN", "Holborn 12"],
    "Brookes Court": ["12 Brooes Ct"],
    "E Street": ["12 E St"],
    "East Street": ["12 East St"],
    "Müllerstraße": [
        "Müllerstr. 12",
        "Muellerstrasse 12",
        "MULLERSTRASSE 12",
        "Müllerstrae 12",
        "Müller Str.12, 69117 Heidelberg",
        "Müller-Straße Nr. 12, 3. OG",
        "69117 Heidelberg, Müllerstr 12",
        "Müllerstraße 12 D-69117 Heidelberg",
        "Halle 14 Müllerstraße 12",
        "Halle 14, Müllerstraße, 12",
        "Müllerstraße 12 c/o Weber",
        "Müllerstraße 12 z.Hd. Weber",
    ],
    "Johann-Sebastian-Bach-Straße": ["J.-S.-Bach-Str. 12", "Joh.-Seb.-Bach-Straße 12"],
    "Quai Antoine 1er": ["12 quai Antoine Ier", "12, quai Antoine Premier 14ème étage"],
    "Via Venti Settembre": ["Via XX Settembre 12", "Via 20 Settembre, 12"],
    "Rua Vinte e Quatro de Outubro": ["R. 24 de Outubro, 12", "Rua 24 de Outubro n.º 12 r/c"],
    "Tweede Jan Steenstraat": ["2e Jan Steenstr. 12", "Tweede Jan Steenstraat 12 t/m 14"],
    "Paseo del Prado": ["P.º del Prado, 12"],
    "Gran Vía": ["C/ Gran Via 12"],
    "Calle 1": ["Calle 1 12"],
    "Calle 112": ["Calle 112 12"],
    "Straße des 17. Juni": ["Str. des 17. Juni 12"],
    "Boulevard Saint-Rémy": ["12 bd St Remy", "12, boul. Saint Rémy, 75005 Paris"],
    "Via Giuseppe Verdi": ["V. Giuseppe Verdi, 12", "Via G. Verdi 12", "via verdi n. 12 - 20121 Milano (MI)"],
    "Viale Giuseppe Verdi": ["V.le Giuseppe Verdi 12", "Viale Verdi Giuseppe 12"],
    "Piazza XXV Aprile": ["P.zza 25 Aprile 12"],
    "Via della Scala": ["Via della Scala 12 scala B int. 14"],
    "Calle de Alcalá": ["Alcalá, 12", "C/ Alcala, 12, 3º B", "C/de Alcalá nº 12, 28014 Madrid"],
    "Avenida São João": ["Av. Sao Joao, 12 - apto 14", "av s joão 12, 01035-000"],
    "Burgemeester de Withstraat": ["Burg. de Withstr. 12", "Burg de Withstraat 12-3, 3732 EK De Bilt"],
    "Улица Тверская": ["улица тверская, 12"],
}
NORTH = {name: 50 * row for row, name in enumerate(TYPED)}


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    village = Village(tmp_path_factory.mktemp("map"))
    for name, y in NORTH.items():
        village.street(name, (0, y - 10), (5, y - 10))
        for x, number in ((10, "12"), (20, "12a"), (30, "14-18")):
            village.house(name, number, x, y)
    return village.index()


@pytest.mark.parametrize(("name", "text"), [(name, text) for name in TYPED for text in TYPED[name]])
def test_an_address_as_people_type_it(index, name, text):
    assert look_up(index, text) == ("house", 10, NORTH[name])


@pytest.mark.parametrize(
    ("number", "x"),
    [
        ("12a", 20),
        ("12 A", 20),
        ("12/a", 20),
        ("12 - A", 20),
        ("14 - 18", 30),
        ("16", 30),
        ("16\u201318", 30),
    ],
)
def test_letters_and_ranges(index, number, x):
    assert look_up(index, f"{number} Main Street") == ("house", x, NORTH["Main Street"])
    assert look_up(index, f"Müllerstraße {number}") == ("house", x, NORTH["Müllerstraße"])


@pytest.mark.parametrize(
    "text",
    [
        "12 South Main Street",
        "12 S Main St",
        "12 Main Street East",
        "12 Main Road",
        "12 Old Main Street",
        "12 Rain Street",
        "12 6th Avenue",
        "12 F Street",
        "Alte Müllerstraße 12",
        "Müllerweg 12",
        "Bachstraße 12",
        "Calle Mayor, 12 Alcalá",
        "C.-P.-Bach-Straße 12",
        "Via Ventuno Settembre 12",
        "3e Jan Steenstraat 12",
        "Piazza XXIV Aprile 12",
        "Via della Scala Nuova 12",
        "12 Oak Road, Main Street",
        "Oak Road 12, Holborn",
        "Eichenstraße 12 Holborn",
        "Oak Road, Holborn",
        "12 Holborn Grange Road",
        "12 Main Quay",
        "Main",
        "12",
        "?",
        "1 " * 5000,
    ],
    ids=lambda text: text[:30],
)
def test_another_street_is_not_taken_for_one_of_the_map(index, text):
    assert "no such street" in look_up(index, text)


@pytest.mark.parametrize("text", ["Müllerstraße, 12. OG", "Calle de Alcalá s/n, 3º B", "Via della Scala snc"])
def test_a_floor_is_no_house(index, text, caplog):
    assert look_up(index, text)[0] == "street"
    assert "cannot place" not in caplog.text


def test_a_town_and_its_postcode_are_no_street_and_number(index):
    assert "no number 45001" in look_up(index, "Oak Road, Holborn 45001")


def test_the_nearest_names_are_offered(index):
    assert "Nearest names: North Main Street; Main Street" in look_up(index, "12 South Main Street, Bath")


def test_a_typo_that_two_streets_fit_is_not_forgiven(tmp_path):
    village = Village(tmp_path)
    for y, name in ((0, "Bergstraße"), (50, "Burgstraße")):
        village.street(name, (0, y), (100, y))
    village.house("Bergstraße", 1, 10, 10)
    assert look_up(village.index(), "Borgstraße 1").endswith("Bergstraße; Burgstraße.")


def test_a_street_is_one_under_all_its_names(tmp_path):
    village = Village(tmp_path)
    village.street("St Anne's Road", (0, 0), (100, 0), **{"name:cy": "Ffordd Anna"})
    village.house("Saint Annes Rd", 1, 10, 10)
    village.house("St Anne's Road", 5, 30, 10)
    assert look_up(village.index(), "3 Ffordd Anna") == ("between", 20, 10)


def test_a_letter_before_the_name_belongs_to_the_number(index):
    assert look_up(index, "12A St John's Rd") == ("house", 20, NORTH["Saint John's Road"])
    assert look_up(index, "12C Müllerstraße") == ("between", 10, NORTH["Müllerstraße"])


def test_four_digits_after_a_comma_are_a_house_or_else_a_postcode(tmp_path):
    village = Village(tmp_path)
    village.street("Fleet Street", (0, 0), (100, 0))
    village.house("Fleet Street", 1906, 10, 10)
    assert look_up(village.index(), "Fleet St, 1906 Baltimore") == ("house", 10, 10)
    assert look_up(village.index(), "Fleet St, 8001 Zurich") == ("street", 50, 0)
    assert "no number 8001" in look_up(village.index(), "Fleet St, 8001")
    assert "no number 8001" in look_up(village.index(), "Fleet St, 8001 apto 3")


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("Rue Haute, 1.137", 20),
        ("One Rue Haute", 10),
        ("1 B rue Haute", 30),
        ("1 rue Haute 75005 Paris 01 23 45 67 89", 10),
        ("1 rue Haute, 617-555-1234", 10),
        ("75005 Paris Rue Haute 1", 10),
    ],
)
def test_other_ways_to_write_numbers(tmp_path, text, x):
    village = Village(tmp_path)
    village.street("Rue Haute", (0, 0), (100, 0))
    for east, number in ((10, "1"), (20, "1137"), (30, "1 bis")):
        village.house("Rue Haute", number, east, 10, city="Paris", postcode="75005")
    assert look_up(village.index(), text) == ("house", x, 10)
