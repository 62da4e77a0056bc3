//! What the heading of a column says that it holds.

use crate::terrain::crs::Unit;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    X,
    Y,
    East,
    North,
    Height,
    /// A longitude or a latitude.
    Angle,
    /// Known not to be the ground's coordinate: a name, a precision, an instrument's height.
    Other,
    Unknown,
}

/// How sure it is that a column holds the ground's coordinate, from the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// The heading has words that are not known, as in `Design elevation`.
    Doubtful,
    /// A height over the ellipsoid, which has the right shape but another datum.
    Ellipsoidal,
    /// A word with other uses, such as `N` or `Level`.
    Weak,
    Plain,
    /// A height that is said to be the ground's.
    Ground,
}

#[derive(Debug, Clone, Copy)]
pub struct Heading {
    pub role: Role,
    pub rank: Rank,
    pub unit: Option<Unit>,
}

// Words in lower case and without accents, in English, German, French, Spanish, Portuguese,
// Italian, Dutch, the Nordic languages, Polish and Czech.
const EAST: &str = "easting eastings east ost ostwert rechts rechtswert rw est este leste abscisse \
    abscisa oost oosting oest ostlig easten ita wschod vychod e o";
const NORTH: &str = "northing northings north nord nordwert hoch hochwert hw norte ordonnee ordenada \
    noord noording norr nordlig pohjoinen pohj polnoc sever n";
const HEIGHT: &str = "z elevation elev elv height heights hgt altitude alt rl hohe hoehe kote \
    altimetrie cote hauteur cota altura altitud elevacion elevacao quota altezza altitudine \
    elevazione hoogte hojd hoyde hoejde hojde korkeus wysokosc rzedna vyska h ht el level niveau nivel";
const WEAK: &str = "e o n h ht el level niveau nivel";
const GROUND_HEIGHT: &str = "gelandehohe gelaendehoehe bodenhohe bodenhoehe gok maaiveldhoogte \
    markhojd terrenghoyde terraenkote";
const GROUND: &str = "ground terrain gelande gelaende boden sol suelo terreno solo suolo maaiveld";
const ELLIPSOIDAL: &str = "ellipsoid ellipsoidal ellip ellips ell ellipsoidisch ellipsoidische \
    elipsoidal ellipsoidale ellissoidica";
const ANGLE: &str = "lat latitude latitud latitudine breite breitengrad lon long lng longitude \
    longitud longitudine laengengrad langengrad";
/// Precisions, instruments and differences.
const NOT_GROUND: &str = "sigma rms rmse std stdev stddev dev deviation sd err error precision prec \
    accuracy acc quality qual cq qc variance var uncertainty tolerance residual genauigkeit \
    stdabw ecart fout precisao precisione antenna ant antenne antena instrument instr inst \
    instrumento strumento target rod pole prism prisme prisma reflector reflektor ziel canne \
    jalon baston palina staff hi hr hs ih th delta d diff offset geoid undulation separation \
    normal velocity base tree canopy";
const NOT_COORDINATE: &str = "id fid objectid name no nr num number numero nummer nom nombre pt p \
    pnt pkt code codigo desc description intensity time date class classification red green blue";
const POINT: &str = "point points punkt punto ponto punt";
/// Words that change nothing.
const NEUTRAL: &str = "coord coords coordinate coordinates koordinate koord coordonnee coordenada \
    coordinata pos position value wert grid local map utm gk of the de del du do di in above u ueber uber \
    reduced ortho orthometric orthometrische ortometrica msl amsl asl us survey intl international";
const DATUMS: &str = "navd ngvd nad etrs osgb odn ahd nap ngf nhn nn dhhn lv ln rd l utm egm";

fn among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

/// The words of a heading, which capitals may part too, as in `SigmaX`.
fn words(heading: &str) -> Vec<String> {
    const ACCENTS: [(&str, &str); 12] = [
        ("àáâãäåą", "a"),
        ("æ", "ae"),
        ("çćč", "c"),
        ("èéêëęě", "e"),
        ("ìíîï", "i"),
        ("ł", "l"),
        ("òóôõöø°º", "o"),
        ("śš", "s"),
        ("ùúûü", "u"),
        ("ý", "y"),
        ("σ", " sigma "),
        ("δ", " delta "),
    ];
    let (mut plain, mut after_small) = (String::new(), false);
    for letter in heading.chars().take(100) {
        plain.extend((after_small && letter.is_uppercase()).then_some(' '));
        after_small = letter.is_lowercase();
        for small in letter.to_lowercase() {
            match ACCENTS.iter().find(|(accented, _)| accented.contains(small)) {
                Some((_, bare)) => plain.push_str(bare),
                None => plain.push(small),
            }
        }
    }
    plain
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

fn role(word: &str) -> Option<Role> {
    let lists = [
        ("x xcoord coordx xpos posx", Role::X),
        ("y ycoord coordy ypos posy", Role::Y),
        (EAST, Role::East),
        (NORTH, Role::North),
        ("zcoord coordz zpos posz", Role::Height),
        (HEIGHT, Role::Height),
        (GROUND_HEIGHT, Role::Height),
        (ANGLE, Role::Angle),
    ];
    lists.iter().find(|(list, _)| among(list, word)).map(|(_, role)| *role)
}

impl Heading {
    pub fn of(heading: &str) -> Self {
        let words = words(heading);
        let has = |list| words.iter().any(|word| among(list, word));
        let (mut roles, mut unit, mut strange) = (Vec::new(), None, false);
        for word in &words {
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            let known = [NEUTRAL, POINT, GROUND, ELLIPSOIDAL].iter().any(|list| among(list, word));
            match (role(stem), Unit::named(word)) {
                (Some(role), _) => {
                    roles.push((role, if among(WEAK, stem) { Rank::Weak } else { Rank::Plain }));
                    strange |= stem != word;
                }
                _ if known || among(DATUMS, stem) => {}
                (None, Some(Unit::FOOT)) if has("us") => unit = Some(Unit::SURVEY_FOOT),
                (None, Some(named)) => unit = Some(named),
                (None, None) => strange = true,
            }
        }
        // In `X (north)` the compass has the last word, and in `Longitude E` the angle.
        let order = [Role::Angle, Role::North, Role::East, Role::X, Role::Y, Role::Height];
        let place = |role| order.iter().position(|&known| known == role);
        let best = roles.iter().max_by_key(|&&(role, rank)| (rank, std::cmp::Reverse(place(role))));
        let compass = roles.iter().find(|(role, _)| matches!(role, Role::North | Role::East));
        let (role, rank) = match (best.copied(), compass) {
            _ if has(NOT_GROUND) => (Role::Other, Rank::Plain),
            (Some((Role::X | Role::Y, rank)), Some(&(role, _))) => (role, rank),
            (Some(best), _) => best,
            (None, _) if has(GROUND) => (Role::Height, Rank::Weak),
            (None, _) if has(NOT_COORDINATE) || has(POINT) => (Role::Other, Rank::Plain),
            (None, _) => (Role::Unknown, Rank::Doubtful),
        };
        let rank = match role {
            _ if strange => Rank::Doubtful,
            Role::Height if has(ELLIPSOIDAL) => Rank::Ellipsoidal,
            Role::Height if has(GROUND) || has(GROUND_HEIGHT) => Rank::Ground,
            _ => rank,
        };
        Self { role, rank, unit }
    }
}
