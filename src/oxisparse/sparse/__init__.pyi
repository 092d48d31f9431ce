from .batch_omp import omp as omp
from .ksvd import KSVD as KSVD
