"""`--subject-column`, for every command that reads a folder of nights."""

import argparse


def add_subject_column_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--subject-column",
        metavar="NAME",
        help="the column of a BIDS participants.tsv that identifies the person "
        "(default: pid if there is one, else participant_id)",
    )
