"""Training the bagged trees, and writing them as an ONNX graph, which needs no pickle."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from onnx import TensorProto, helper
from sklearn.tree import DecisionTreeClassifier

from scorer_app.progress import Progress, part_of
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.model_files.archive import Manifest, ModelFile
from scorer_app.staging.papers.trees import MinMaxScale, pair_features
from scorer_app.training.papers.options import TreesOptions
from scorer_app.training.papers.pair_examples import front_end_for, labelled_pairs
from scorer_app.training.scored_night import ScoredNight, describe_data
from scorer_app.training.settings import TrainingSettings, parse_options

_NO_CHILD = -1


def train_trees(
    nights: Sequence[ScoredNight], settings: TrainingSettings, progress: Progress
) -> ModelFile:
    options = parse_options(settings.options, TreesOptions)
    front_end = front_end_for(nights, options)
    tables, labels = [], []
    for epochs, stages in labelled_pairs(nights, front_end, part_of(progress, 0, 0.3)):
        scored = stages != Stage.UNSCORED
        tables.append(pair_features(epochs[scored]))
        labels.append(stages[scored])
    features = np.concatenate(tables)
    scale = MinMaxScale.fitted(features)
    trees = bagged_trees(
        scale(features), np.concatenate(labels), options, settings.seed, part_of(progress, 0.3, 1)
    )
    manifest = Manifest(
        name=settings.name or "trees",
        architecture="trees",
        front_end=asdict(front_end),
        network=asdict(scale),
        training_data=describe_data(nights, settings.credit),
        settings={"seed": settings.seed, **asdict(options)},
    )
    return ModelFile(manifest, {"network": trees_graph(trees)})


def bagged_trees(
    features: Samples, stages: Stages, options: TreesOptions, seed: int, progress: Progress
) -> list[DecisionTreeClassifier]:
    """Fit unpruned trees, each on its own bootstrap sample; singly, so it can be cancelled."""
    rng = np.random.default_rng(seed)
    trees = []
    for index in range(options.trees):
        progress(index / options.trees, "Growing the trees")
        draws = rng.integers(len(stages), size=max(round(options.bag_share * len(stages)), 1))
        bag, repeats = np.unique(draws, return_counts=True)
        tree = DecisionTreeClassifier(random_state=int(rng.integers(2**31)))
        trees.append(tree.fit(features[bag], stages[bag], sample_weight=repeats))
    return trees


def trees_graph(trees: Sequence[DecisionTreeClassifier]) -> bytes:
    """The trees as a graph from `(epochs, features)` to their mean probability of each stage."""
    parts = [_attributes(tree, index) for index, tree in enumerate(trees)]
    attributes: Any = {name: np.concatenate([p[name] for p in parts]).tolist() for name in parts[0]}
    node = helper.make_node(
        "TreeEnsembleRegressor",
        ["features"],
        ["probabilities"],
        domain="ai.onnx.ml",
        n_targets=len(STAGES),
        aggregate_function="AVERAGE",
        **attributes,
    )
    width = trees[0].n_features_in_
    graph = helper.make_graph(
        [node],
        "trees",
        [helper.make_tensor_value_info("features", TensorProto.FLOAT, [None, width])],
        [helper.make_tensor_value_info("probabilities", TensorProto.FLOAT, [None, len(STAGES)])],
    )
    opsets = [helper.make_opsetid("", 17), helper.make_opsetid("ai.onnx.ml", 3)]
    return bytes(helper.make_model(graph, opset_imports=opsets, ir_version=8).SerializeToString())


def _attributes(classifier: DecisionTreeClassifier, index: int) -> dict[str, Any]:
    tree = classifier.tree_
    is_leaf = tree.children_left == _NO_CHILD
    shares = tree.value[:, 0] * is_leaf[:, None]
    leaves, columns = np.nonzero(shares)
    # Rounded down to float32, a threshold splits float32 features exactly as before.
    nearest = tree.threshold.astype(np.float32)
    thresholds = np.where(nearest > tree.threshold, np.nextafter(nearest, -np.inf), nearest)
    return {
        "nodes_treeids": np.full(tree.node_count, index),
        "nodes_nodeids": np.arange(tree.node_count),
        "nodes_modes": np.where(is_leaf, "LEAF", "BRANCH_LEQ"),
        "nodes_featureids": np.where(is_leaf, 0, tree.feature),
        "nodes_values": thresholds,
        "nodes_truenodeids": np.where(is_leaf, 0, tree.children_left),
        "nodes_falsenodeids": np.where(is_leaf, 0, tree.children_right),
        "target_treeids": np.full(len(leaves), index),
        "target_nodeids": leaves,
        "target_ids": classifier.classes_[columns].astype(np.int64),
        "target_weights": shares[leaves, columns],
    }
