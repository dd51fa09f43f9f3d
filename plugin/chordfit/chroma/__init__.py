"""Front ends: from samples to chroma. A new front end is one more entry in FRONT_ENDS."""

from chordfit.chroma.cqt import ConstantQ
from chordfit.chroma.front_end import FrontEnd
from chordfit.chroma.nnls import Nnls

FRONT_ENDS: dict[str, type[FrontEnd]] = {
    front_end.name: front_end
    for front_end in (
        ConstantQ,
        Nnls,
    )
}
