"""The numbers that are spelt out in street names: dates, as in Via Venti Settembre, and numbered streets."""

# From 1 upwards, folded as names are, and with the words of one number joined.
_COUNTS = (
    "one two three four five six seven eight nine ten eleven twelve",
    """un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize dixsept
    dixhuit dixneuf vingt vingtetun vingtdeux vingttrois vingtquatre vingtcinq vingtsix vingtsept
    vingthuit vingtneuf trente trenteetun""",
    """uno due tre quattro cinque sei sette otto nove dieci undici dodici tredici quattordici quindici sedici
    diciassette diciotto diciannove venti ventuno ventidue ventitre ventiquattro venticinque ventisei
    ventisette ventotto ventinove trenta trentuno""",
    """uno dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciseis
    diecisiete dieciocho diecinueve veinte veintiuno veintidos veintitres veinticuatro veinticinco
    veintiseis veintisiete veintiocho veintinueve treinta treintayuno""",
    """um dois tres quatro cinco seis sete oito nove dez onze doze treze catorze quinze dezesseis dezessete
    dezoito dezenove vinte vinteeum vinteedois vinteetres vinteequatro vinteecinco vinteeseis vinteesete
    vinteeoito vinteenove trinta trintaeum""",
    "eerste tweede derde vierde",
)
_ENGLISH_ORDINALS = """first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth
    thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth"""
_ENGLISH_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_FIRSTS = "premier ier primo primero primeiro"
_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")


def _spelt_numbers() -> dict[str, int]:
    numbers = dict.fromkeys(_FIRSTS.split(), 1)
    for words in (*_COUNTS, _ENGLISH_ORDINALS):
        for number, word in enumerate(words.split(), 1):
            numbers[word] = number
    for tens, tens_word in enumerate(_ENGLISH_TENS.split(), 2):
        numbers[tens_word.removesuffix("y") + "ieth"] = 10 * tens
        for units, units_word in enumerate(_ENGLISH_ORDINALS.split()[:9], 1):
            numbers[tens_word + units_word] = 10 * tens + units
    return numbers


ROMAN = {"x" * (n // 10) + _ROMAN_UNITS[n % 10]: n for n in range(1, 40)}
# A lone I, V or X is more often an initial.
NUMBERS = _spelt_numbers() | {numeral: n for numeral, n in ROMAN.items() if len(numeral) > 1}
