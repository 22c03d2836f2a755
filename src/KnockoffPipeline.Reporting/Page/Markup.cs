using System.Runtime.CompilerServices;
using System.Text;

namespace KnockoffPipeline.Reporting;

/// <summary>HTML or SVG under construction. The literal parts of what is added are markup; the holes are always text.</summary>
internal sealed class Markup
{
    private readonly StringBuilder text = new();

    public static Markup Of(Template template) => new Markup().Add(template);

    /// <summary>Spells out what XML forbids, and the direction overrides that could garble the text around a name.</summary>
    public static string Visible(string value)
    {
        if (IsPlain(value))
            return value;
        var visible = new StringBuilder(value.Length);
        foreach (var rune in value.EnumerateRunes())
        {
            if (Rune.IsControl(rune) || rune.Value is (>= 0x202a and <= 0x202e) or (>= 0x2066 and <= 0x2069) or 0xfffe or 0xffff)
                visible.Append("\\u").Append(rune.Value.ToString("x4", null));
            else
                visible.Append(rune.ToString());
        }

        return visible.ToString();
    }

    public Markup Add(Template template)
    {
        text.Append(template.Text);
        return this;
    }

    /// <summary>Adds markup that holds nothing of the user's.</summary>
    public Markup AddConstant(string markup)
    {
        text.Append(markup);
        return this;
    }

    public override string ToString() => text.ToString();

    private static bool IsPlain(string value)
    {
        foreach (var letter in value)
        {
            if (letter is < ' ' or > '~')
                return false;
        }

        return true;
    }

    /// <summary>An interpolated string whose holes are escaped, unless they are <see cref="Markup"/> already.</summary>
    [InterpolatedStringHandler]
    internal readonly struct Template(int literalLength, int formattedCount)
    {
        public StringBuilder Text { get; } = new(literalLength + 16 * formattedCount);

        public void AppendLiteral(string markup) => Text.Append(markup);

        public void AppendFormatted(Markup? markup) => Text.Append(markup?.text);

        /// <summary>A coordinate.</summary>
        public void AppendFormatted(double value) => Text.Append(Numbers.Short(Math.Round(value, 1)));

        public void AppendFormatted(string? value) =>
            Text.Append(
                Visible(value ?? "").Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;")
            );
    }
}
