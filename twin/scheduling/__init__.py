"""The scheduler, which plans parameters such as a dose's start by trying them on the model."""
