using OxyPlot;

namespace KnockoffPipeline.Reporting;

/// <summary>How a point is drawn.</summary>
internal sealed record Symbol(OxyColor Colour, MarkerType Shape, bool Filled)
{
    public const double Size = 4;
    public const double Stroke = 1.4;

    public OxyColor Fill => Filled ? Colour : OxyColors.White;
}

/// <summary>The colours of Okabe and Ito, for colour-blind readers. No meaning rests on colour alone: shape or fill repeats it.</summary>
internal static class Palette
{
    public static readonly OxyColor Ink = OxyColor.FromRgb(0x1d, 0x23, 0x29);
    public static readonly OxyColor Grey = OxyColor.FromRgb(0x80, 0x8a, 0x93);
    public static readonly OxyColor Grid = OxyColor.FromRgb(0xe8, 0xeb, 0xee);
    public static readonly OxyColor Blue = OxyColor.FromRgb(0x00, 0x72, 0xb2);
    public static readonly OxyColor SkyBlue = OxyColor.FromRgb(0x56, 0xb4, 0xe9);
    public static readonly OxyColor Band = OxyColor.FromRgb(0xcc, 0xe3, 0xf0);
    public static readonly OxyColor Vermilion = OxyColor.FromRgb(0xd5, 0x5e, 0x00);

    public static readonly Symbol Selected = new(Blue, MarkerType.Circle, Filled: true);
    public static readonly Symbol Tentative = new(SkyBlue, MarkerType.Triangle, Filled: true);
    public static readonly Symbol NotSelected = new(Grey, MarkerType.Circle, Filled: false);

    private static readonly MarkerType[] Shapes = [MarkerType.Circle, MarkerType.Triangle, MarkerType.Square, MarkerType.Diamond];

    // Without their yellow, which is too faint on white.
    private static readonly OxyColor[] Colours =
    [
        Blue,
        Vermilion,
        OxyColor.FromRgb(0x00, 0x9e, 0x73),
        OxyColor.FromRgb(0xcc, 0x79, 0xa7),
        OxyColors.Black,
        OxyColor.FromRgb(0xe6, 0x9f, 0x00),
        SkyBlue,
    ];

    /// <summary>The first 8 differ without colour, and the first 56 with it.</summary>
    public static Symbol ForSeries(int index) => new(Colours[index % Colours.Length], Shapes[index % 4], Filled: index % 8 < 4);
}
