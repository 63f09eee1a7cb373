"""A small fully convolutional network: down to 1/16 of the picture for context, back up to 1/4 for the answer."""

from pathlib import Path

import onnx
import torch
from torch import Tensor, nn
from torch.nn.functional import interpolate

from seedvision.detection.photo.cells import MODEL_FORMAT, SIDE_MULTIPLE_PX

_PRIOR_LOG_ODDS = -4.0


def _conv(inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> nn.Module:
    conv = nn.Conv2d(inputs, outputs, kernel, stride, (kernel - 1) // 2, bias=False)
    return nn.Sequential(conv, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Residual(nn.Module):
    def __init__(self, channels: int, depth: int) -> None:
        super().__init__()
        self.body = nn.Sequential(*(_conv(channels, channels) for _ in range(depth)))

    def forward(self, features: Tensor) -> Tensor:
        return features + self.body(features)


class SeedNet(nn.Module):
    """BGR from 0 to 255 in; the six numbers of `seedvision.detection.photo.cells` out."""

    def __init__(self) -> None:
        super().__init__()
        self.to_quarter = nn.Sequential(_conv(3, 16, 4, 2), _conv(16, 32, 3, 2), Residual(32, 1))
        self.to_eighth = nn.Sequential(_conv(32, 64, 3, 2), Residual(64, 2))
        self.context = nn.Sequential(_conv(64, 64, 3, 2), Residual(64, 2))
        self.at_eighth = nn.Sequential(_conv(64, 64), _conv(64, 32, 1))
        self.at_quarter = Residual(32, 2)
        self.head = nn.Conv2d(32, 6, 1)
        self.head.weight.data *= 0.1
        self.head.bias = nn.Parameter(torch.tensor([_PRIOR_LOG_ODDS, 0, 0, 0, 0, 0]))

    def forward(self, picture: Tensor) -> Tensor:
        # In logarithms a shadow is an offset, and dark on dark has the contrast of light on light.
        quarter = self.to_quarter(torch.log(picture * 0.008 + 0.2))
        eighth = self.to_eighth(quarter)
        eighth = self.at_eighth(eighth + interpolate(self.context(eighth), scale_factor=2))
        return self.head(self.at_quarter(quarter + interpolate(eighth, scale_factor=2)))


def export(network: SeedNet, path: Path) -> None:
    """Write the ONNX file that ships in the wheel."""
    example = torch.zeros(1, 3, 4 * SIDE_MULTIPLE_PX, 4 * SIDE_MULTIPLE_PX)
    axes = {"picture": {2: "height", 3: "width"}, "cells": {2: "rows", 3: "columns"}}
    names = {"input_names": ["picture"], "output_names": ["cells"]}
    torch.onnx.export(network.eval(), (example,), path, dynamic_axes=axes, opset_version=17, dynamo=False, **names)
    model = onnx.load(path)
    onnx.helper.set_model_props(model, {"format": str(MODEL_FORMAT)})
    onnx.save(model, path)
