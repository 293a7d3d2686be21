"""The words of addresses in English, German, French, Italian, Spanish, Portuguese, Dutch and more.

All are in lower case and without accents. An entry such as ``avenue:av,ave`` is a word and its abbreviations.
"""

from collections import defaultdict

# In English the type of a street follows its name.
_TYPES_AFTER = """
    alley:aly,al approach:app arcade:arc avenue:av,ave,avn boulevard:blvd,bd,bld,boul,bvd,blv bridge:br,brg
    buildings:bldgs circle:cir,circ circus:cir close:cl court:ct,crt cove:cv crescent:cres,cr crossing:xing
    drive:dr,drv embankment:emb esplanade:esp expressway:expy extension:ext freeway:fwy garden:gdn
    gardens:gdns gate:gt green:grn,gn grove:gr,grv,gro heights:hts highway:hwy hill:hl lane:ln,la loop: mews:
    parade:pde park:pk parkway:pkwy,pky passage:pass,psge,pas path: pike: place:pl,plc plaza:plz,pl,pza,plza
    point:pt road:rd row: square:sq,sqr street:st,str terrace:ter,terr,tce trail:trl turnpike:tpke walk:wk,wlk
    way:wy wharf:whf yard:yd
"""
# In the Romance languages it comes first.
_FRENCH_TYPES = """
    allee:all avenue: boulevard: chaussee:chee,chau chemin:ch,chem,che cours:crs faubourg:fg,fbg impasse:imp
    passage: place: promenade:prom quai:q,qu route:rte rue:r ruelle:rle sentier:sent square:
"""
_TYPES_BEFORE = f"""{_FRENCH_TYPES}
    alzaia:alz bastioni:bast borgo:bgo corso:cso,c contrada:cda galleria:gall largo:lgo,lg,l localita:loc
    piazza:pza,pzza,p,pz piazzale:ple,pzle piazzetta:ptta,pzta ripa: strada:str,sda via:v viale:vle,vl
    vicolo:vlo,vic,vico
    avenida:av,ave,avda,avd calle:c,cl,cll camino:cno,cam carrer:c carrera:cra,cr carretera:ctra glorieta:gta
    pasaje:pje,psje paseo:po,p,pso plaza: rambla:rbla ronda:rda travesia:trav,trva urbanizacion:urb
    alameda:al beco:bc calcada:cc,calc estrada:estr,est praca:pc,pca,pr rodovia:rod rua:r travessa:tv,trav
"""
# In German and Dutch it is mostly joined to the name.
_TYPES_JOINED = """
    strasse:str,st gasse:g platz:pl weg:w,wg allee:al damm: ring: ufer: chaussee:ch
    straat:str,st laan:ln plein:pl,pln gracht:gr kade:kd singel:sgl dijk:dk steeg:stg plantsoen:plts
"""
# In Russian and Ukrainian it stands on either side.
_TYPES_EITHER_SIDE = """
    улица:ул переулок:пер проспект:пр,просп,прт,пркт проезд:пр,прд бульвар:бул,бр шоссе:ш набережная:наб
    площадь:пл тупик:туп аллея:ал вулиця:вул провулок:пров площа:пл
"""
# These types are only read when abbreviated. Many are one letter from a word of another language.
_FURTHER_TYPES = """
    ulica:ul aleja:al aleje:al plac:pl osiedle:os ulice:ul namesti:nam namestie:nam trida:tr nabrezi:nabr
    trg: rondo: utca:u korut:krt bulevardul:bd,bdul,blvd soseaua:sos aleea:al intrarea:intr
    jalan:jl,jln gang:gg caddesi:cd,cad,cadde sokak:sk,sok sokagi:sk,sok,sokak bulvari:blv,bulv
    λεωφοροσ:λεωφ,λ πλατεια:πλ county:co,cty,cnty route:rt
"""
_DIRECTIONS = """
    north:n,no,nth south:s,so,sth east:e west:w northeast:ne northwest:nw southeast:se southwest:sw
    nord:n sud:s est:e ouest:o ost:o noord:n zuid:z oost:o norte:n sur:s sul:s este:e oeste:o
"""
_OTHER_WORDS = """
    saint:st sainte:ste sankt:st sint:st san:s sant:s santa:s,sta santo:s,sto santi:ss sao:s
    great:gt little:lt upper:upr,up lower:lwr mount:mt fort:ft junior:jr market:mkt center:ctr centre:ctr
    doctor:dr doktor:dr docteur:dr doutor:dr dokter:dr dottor:dott professor:prof professeur:prof
    profesor:prof general:gen,gal,gral generale:gen
    generaal:gen marechal:mal,mar president:pres,pdt presidente:pres
    coronel:cel senador:sen padre:pe dom:d don:d nossa:n,nsa nuestra:ntra senhora:sra senora:sra
    fratelli:flli privata:priv monte:mte burgermeister:bgm burgemeester:burg koningin:kon koning:kon prins:pr
    van:v von:v der:d den:d de:d an:a grosse:gr grosser:gr kleine:kl kleiner:kl and:n
    des:d dem:d station:stn massachusetts:mass pennsylvania:penn martinlutherking:mlk johnfkennedy:jfk
    grande:gde,gr grand:gd prince:pce princesse:pcesse commandant:cdt colonel:col lieutenant:lt
    barao:br visconde:visc engenheiro:eng nieuwe:nw,nwe korte:kte lange:lge
    swietego:sw swietej:sw generala:gen ksiedza:ks большая:б,бол большои:б,бол малая:м,мал малыи:м,мал
"""


def _entries(text: str) -> dict[str, list[str]]:
    pairs = (entry.split(":") for entry in text.split())
    return {word: short.split(",") if short else [] for word, short in pairs}


def _meanings(*texts: str) -> dict[str, tuple[str, ...]]:
    meanings: dict[str, dict[str, None]] = defaultdict(dict)
    for text in texts:
        for word, abbreviations in _entries(text).items():
            for short in abbreviations:
                meanings[short][word] = None
    return {short: tuple(words) for short, words in meanings.items()}


def _with_abbreviations(text: str) -> frozenset[str]:
    return frozenset(_entries(text)) | frozenset(_meanings(text))


MEANINGS = _meanings(
    _TYPES_AFTER, _TYPES_BEFORE, _TYPES_JOINED, _TYPES_EITHER_SIDE, _DIRECTIONS, _OTHER_WORDS, _FURTHER_TYPES
)
ENDINGS = _meanings(_TYPES_JOINED)
JOINED_TYPES = (*_entries(_TYPES_JOINED), "str")
TYPES_AFTER = _with_abbreviations(_TYPES_AFTER)
TYPES_BEFORE = _with_abbreviations(_TYPES_BEFORE)
TYPES_EITHER_SIDE = frozenset(_entries(_TYPES_EITHER_SIDE))
FURTHER_TYPES = frozenset(_entries(_FURTHER_TYPES))
FRENCH_TYPES = frozenset(_entries(_FRENCH_TYPES))
DIRECTIONS = _with_abbreviations(_DIRECTIONS)
STREET_WORDS = TYPES_AFTER | TYPES_BEFORE | DIRECTIONS | _with_abbreviations(_TYPES_JOINED)
# People leave "calle" and its like out, or add it to a name that has none.
OPTIONAL_TYPES = frozenset({"calle", "carrer", "c", "cl", "ulica", "jalan", "strada"})
# Maps leave out the plain word for street in Polish, Czech, Slovak, Bulgarian and Greek. Letters have it.
UNMAPPED_TYPES = frozenset({"ul", "ulica", "ulice", "ул", "улица", "οδοσ"})
ARTICLES = frozenset({"de", "del", "el", "la", "las", "los"})
# A place's name is the same with and without these.
PLACE_FILLERS = frozenset({"the", "and", "und", "et", "ltd", "limited", "plc", "inc", "llc", "gmbh", "srl"})
# These have numbers of their own, which may or may not be their house's.
OWN_NUMBERS = frozenset(
    {"shop", "office", "studio", "garage", "kiosk", "stall", "lot", "plot", "pitch", "km"}
)

# Regular expressions: what stands before the number of a flat, and before that of a house.
UNIT = (
    "flat|apartment|apt|unit|suite|ste|floor|fl|level|room|rm|box|bp|lote|quadra|qd|lt|building|bldg|block|door|stop|"
    "wohnung|whg|etage|stock|og|eg|top|stiege|hinterhaus|hh|vorderhaus|appartement|appt|app|batiment|bat|"
    "escalier|esc|porte|interno|int|scala|sc|piano|piso|puerta|pta|planta|bajo|izq|izda|dcha|apartamento|apto|"
    "ap|andar|sala|bloco|loja|esq|dto|verdieping|bus|hs|huis|кв|квартира|офис|оф|этаж|подъезд"
)
# A floor or a flat that is named in full, so that a number after it is the house's, and one in it is not.
FLOOR = (
    r"(?:(?:\d+(?:st|nd|rd|th)|ground|first|second|third|top|upper|lower) (?:floor(?: flat)?|fl|flat)"
    r"|basement(?: flat)?|rear)(?= \d|,|$)"
    r"|\d\d?(?:\. ?(?:og|stock|etage)(?! \d\d?\b)|(?:e|er|eme|o)\.? (?:etage|piso|andar|piano)| hoog)"
)
# "Care of", "ground floor" and "no number", whose first letter would pass for that of a house.
REMARK = r"c/o|z\. ?hd|r/c|s/n|snc"
NUMBER_SIGN = "no|nr|n|num|numero|number|nummer|civico|civ|дом|д|буд|c\\.? ?[po]"
CONSCRIPTION_SIGN = r"\bc\.? ?p"
# What follows the number of a road to name another.
BRANCH_ROAD = "alt|alternate|bus|business|byp|bypass|spur|truck|connector"
# What stands before or between the two streets of a corner, and what only between them.
CORNER = (
    "(?:[ns][ew] )?(?:corner|cnr|junction|intersection)(?: of| with)?|ecke|(?:angle|coin)(?: de| du)?|angolo|"
    "ang|(?:esquina|esq)(?: con| com)?|hoek|rog"
)
AND = "and|at|x|und|et|en|e|y|con|com"
