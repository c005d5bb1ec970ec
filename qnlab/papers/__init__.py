"""One package for each paper: its models, printed numbers, pictures and exercises."""

PAPERS = {
    "brandwajn": "Brandwajn: Equivalence and Decomposition in Queueing Systems",
    "courtois": "Courtois: Exact Aggregation in Queueing Networks",
    "aggregation_survey": "The aggregation survey",
    "huisman_boucherie": "Huisman and Boucherie: Decomposition and Aggregation in Queueing Networks",
    "tsitsiashvili_osipova": "Tsitsiashvili and Osipova: Construction of Queueing Networks with Stationary Product Distributions",
}
