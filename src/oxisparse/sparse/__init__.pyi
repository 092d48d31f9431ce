from .batch_omp import omp as omp
from .convolutional import ConvolutionalDictionary as ConvolutionalDictionary
from .discriminative import DiscriminativeKSVD as DiscriminativeKSVD
from .ksvd import KSVD as KSVD
from .mod import MOD as MOD
from .nocica import NOCICA as NOCICA
from .subdictionary import DiscriminativeSubdictionary as DiscriminativeSubdictionary
from .subdictionary import discrepancy as discrepancy
