"""The works that a methods paragraph may cite, by the words that it cites them with."""

_WORKS = {
    "Álvarez Casado and Bordallo López 2023": "Álvarez Casado C, Bordallo López M (2023). "
    "Face2PPG: an unsupervised pipeline for blood volume pulse extraction from faces. IEEE Journal "
    "of Biomedical and Health Informatics 27.",
    "Chen and McDuff 2018": "Chen W, McDuff D (2018). DeepPhys: video-based physiological "
    "measurement using convolutional attention networks. European Conference on Computer Vision.",
    "de Haan and Jeanne 2013": "de Haan G, Jeanne V (2013). Robust pulse rate from "
    "chrominance-based rPPG. IEEE Transactions on Biomedical Engineering 60.",
    "de Haan and van Leest 2014": "de Haan G, van Leest A (2014). Improved motion robustness of "
    "remote-PPG by using the blood volume pulse signature. Physiological Measurement 35, 1913.",
    "Iatsenko et al. 2015": "Iatsenko D, McClintock PVE, Stefanovska A (2015). Nonlinear mode "
    "decomposition: a noise-robust, adaptive decomposition method. Physical Review E 92.",
    "Lipponen and Tarvainen (2019)": "Lipponen JA, Tarvainen MP (2019). A robust algorithm for "
    "heart rate variability time series artefact correction using novel beat classification. "
    "Journal of Medical Engineering & Technology 43.",
    "Liu et al. 2020": "Liu X, Fromm J, Patel S, McDuff D (2020). Multi-task temporal shift "
    "attention networks for on-device contactless vitals measurement. NeurIPS.",
    "Lucas and Kanade 1981": "Lucas BD, Kanade T (1981). An iterative image registration technique "
    "with an application to stereo vision. International Joint Conference on Artificial "
    "Intelligence, 674.",
    "Pilz et al. 2018": "Pilz CS, Zaunseder S, Krajewski J, Blazek V (2018). Local group "
    "invariance for heart rate estimation from face videos in the wild. CVPR Workshops, 1254.",
    "Poh et al. 2010": "Poh MZ, McDuff DJ, Picard RW (2010). Non-contact, automated cardiac pulse "
    "measurements using video imaging and blind source separation. Optics Express 18, 10762.",
    "Tarvainen et al. 2002": "Tarvainen MP, Ranta-aho PO, Karjalainen PA (2002). An advanced "
    "detrending method with application to HRV analysis. IEEE Transactions on Biomedical "
    "Engineering 49.",
    "Task Force (1996)": "Task Force of the European Society of Cardiology and the North American "
    "Society of Pacing and Electrophysiology (1996). Heart rate variability: standards of "
    "measurement, physiological interpretation and clinical use. Circulation 93, 1043.",
    "Verkruysse et al. 2008": "Verkruysse W, Svaasand LO, Nelson JS (2008). Remote "
    "plethysmographic imaging using ambient light. Optics Express 16, 21434.",
    "Wang et al. 2017": "Wang W, den Brinker AC, Stuijk S, de Haan G (2017). Algorithmic "
    "principles of remote PPG. IEEE Transactions on Biomedical Engineering 64.",
}


def references_of(text: str) -> list[str]:
    """The works that it cites, in alphabetical order."""
    return [work for citation, work in _WORKS.items() if citation in text]
