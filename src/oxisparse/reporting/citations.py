"""The works that a manuscript should cite for each method and each public cohort."""

from collections.abc import Mapping
from typing import Any

from oxisparse.detectors.methods import METHODS, SELECTIONS

WORKS = {
    "rolon2018": (
        "Rolón RE, Gareis IE, Di Persia LE, Spies RD, Rufiner HL (2018). Complexity-based "
        "discrepancy measures applied to detection of apnea-hypopnea events. Complexity, 1435203."
    ),
    "rolon2017": (
        "Rolón RE, Larrateguy LD, Di Persia LE, Spies RD, Rufiner HL (2017). Discriminative "
        "methods based on sparse representations of pulse oximetry signals for sleep "
        "apnea-hypopnea detection. Biomedical Signal Processing and Control 33:358-367."
    ),
    "lestussi": (
        "Lestussi FE, Rufiner HL, Di Persia LE, Milone DH. Sparse coding for apnea-hipopnea "
        "detection."
    ),
    "schlotthauer": (
        "Schlotthauer G, Di Persia LE, Larrateguy LD, Milone DH (2014). Screening of obstructive "
        "sleep apnea with empirical mode decomposition of pulse oximetry. Medical Engineering and "
        "Physics 36(8):1074-1080. doi:10.1016/j.medengphy.2014.05.008"
    ),
    "multiclass": (
        "Rolón RE (2017). Bio-inspired algorithms based on sparse representations of signals for "
        "apnea-hypopnea events detection. Seminar, Instituto de Matemática Aplicada del Litoral."
    ),
    "das-ksvd": (
        "Rolón RE, Gareis IE, Larrateguy LD, Di Persia LE, Spies RD, Rufiner HL (2020). Automatic "
        "scoring of apnea and hypopnea events using blood oxygen saturation signals. "
        "doi:10.48550/arXiv.2003.09920"
    ),
    "chiner": (
        "Chiner E, Signes-Costa J, Arriero JM, Marco J, Fuentes I, Sergado A (1999). Nocturnal "
        "oximetry for the diagnosis of the sleep apnoea hypopnoea syndrome: a method to reduce the "
        "number of polysomnographies? Thorax 54(11):968-971. doi:10.1136/thx.54.11.968"
    ),
    "vazquez": (
        "Vázquez JC, Tsai WH, Flemons WW, Masuda A, Brant R, Hajduk E, Whitelaw WA, Remmers JE "
        "(2000). Automated analysis of digital oximetry in the diagnosis of obstructive sleep "
        "apnoea. Thorax 55(4):302-307."
    ),
}
COHORTS = {
    "hugcdn": (
        "Juliá-Serdá, Navarro-Esteva, Ravelo-García (2023). HuGCDN2014-OXI. Mendeley Data. "
        "doi:10.17632/cdxs63gdzc.1"
    ),
    "ucddb": (
        "St. Vincent's University Hospital / University College Dublin Sleep Apnea Database. "
        "PhysioNet. doi:10.13026/C26C7D"
    ),
    "apnea-ecg": "Penzel et al. (2000). Apnea-ECG Database. PhysioNet. doi:10.13026/C23W2R",
    "tao": "Tao et al. (2025). Science Data Bank. doi:10.57760/sciencedb.19070",
    "challenge-2018": (
        "Ghassemi et al. (2018). PhysioNet/Computing in Cardiology Challenge 2018. "
        "doi:10.13026/6phb-r450"
    ),
}


def work_of(method: str, extras: Mapping[str, Any]) -> str | None:
    """Return the work to cite for a method, if any. A variant cites the method that it varies.

    `extras` holds the methods that the user added in ``extra_methods``. One with the key "measure"
    ranks atoms within the method of Rolón 2018, and one with "like" alters a built-in method.
    """
    extra = extras.get(method, {})
    if "measure" in extra:
        return WORKS["rolon2018"]
    method = extra.get("like", method)
    if method not in METHODS:
        return None
    name = METHODS[method].varies or method
    if name in SELECTIONS:
        return WORKS["rolon2018"]
    return WORKS.get(name) or WORKS.get(METHODS[name].paper)
