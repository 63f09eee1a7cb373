"""The scene of the demo."""

from seedvision.simulation.belt import Belt, BeltScene, Camera, Meter, SeedLot


def demo_scene() -> BeltScene:
    """About 100 maize seeds at 7.2 km/h, with a few multiples and misses."""
    return BeltScene(
        Meter(target_mm=200, drops=102, scatter=0.085, miss_rate=0.035, double_rate=0.035, touching_share=0.3),
        SeedLot("maize"),
        Belt(speed_m_s=2.0, direction_deg=180.8, drift=0.02, rails=True),
        Camera(size_px=(960, 320), mm_per_px=0.5, fps=50, noise=1.5, glare=14),
        random_seed=3,
    )
