using KnockoffPipeline.Model;

namespace KnockoffPipeline.Reporting;

/// <summary>The sentences that say what a level's selected variables do to the response.</summary>
internal sealed class Finding(LevelResult level, DataSummary data, TermWording terms)
{
    private const int MostNamed = 15;
    private static readonly Direction?[] Directions = [Direction.Positive, Direction.Negative, null];
    private bool isScopeSaid;

    /// <summary>A paragraph for the firm selections, and one for the tentative ones.</summary>
    public IEnumerable<Markup> Paragraphs()
    {
        var selected = Evidence.Ranked(level).FindAll(variable => variable.Selected);
        var tally = Evidence.Tally(level) is { } kinds ? $" ({kinds})" : "";
        var text = Markup.Of(
            $"{Numbers.Whole(selected.Count)} of {Numbers.Count(level.Variables.Count, "variable")} {(selected.Count == 1 ? "was" : "were")} selected{tally}."
        );
        var (firm, tentative) = (
            selected.FindAll(variable => !Evidence.IsTentative(variable)),
            selected.FindAll(Evidence.IsTentative)
        );
        if (firm.Count > 0)
        {
            yield return AddSentences(text, firm, "");
            text = new Markup();
        }

        if (tentative.Count > 0)
            yield return AddSentences(text, tentative, "tentatively, ");
    }

    /// <summary>A series, cut short when long.</summary>
    public static Markup Names(List<VariableResult> variables, Func<VariableResult, Markup> name)
    {
        var named = Math.Min(variables.Count, MostNamed);
        var names = new Markup();
        for (var i = 0; i < named; i++)
        {
            var joint =
                i == 0 ? ""
                : i == variables.Count - 1 ? " and "
                : ", ";
            names.Add($"{joint}{name(variables[i])}");
        }

        return named < variables.Count ? names.Add($" and {Numbers.Whole(variables.Count - named)} more") : names;
    }

    public static Markup Bold(string name, params string?[] asides)
    {
        var aside = string.Join("; ", asides.OfType<string>());
        return Markup.Of($"<b><bdi>{name}</bdi></b>{(aside == "" ? "" : $" ({aside})")}");
    }

    private Markup Factor(string name) => Bold(name, terms.Label(name), terms.Contrast(name));

    private Markup AddSentences(Markup text, List<VariableResult> variables, string hedge)
    {
        var contextual = variables.FindAll(variable => level.Contextual && terms.IsMean(variable));
        AddClauses(text, [.. variables.Except(contextual)], hedge, "");
        var inner = level.Name.IsOfColumn ? "its effect at the next level in" : "the effect of a row's own value";
        AddClauses(text, contextual, hedge, $"beyond {inner}, ");
        return text;
    }

    // The first sentence names the outcome and the rest say "it". Every one is hedged, so that none is quoted as firm.
    private void AddClauses(Markup text, List<VariableResult> variables, string hedge, string beyond)
    {
        string Opening(string subject)
        {
            var scope = isScopeSaid ? "" : $"{LevelWording.Comparing(level.Name, data)}, other things equal, ";
            isScopeSaid = true;
            return $"{hedge}{scope}{beyond}" is { Length: > 0 } lead
                ? RunWording.Capital(lead) + subject
                : RunWording.Capital(subject);
        }

        var (outcome, mean) = (DataWording.Outcome(data), beyond == "" ? "" : " the mean of");
        var products = variables.FindAll(variable => variable is { Kind: TermKind.Product, Members.Count: 2 });
        var subject = outcome;
        foreach (var direction in Directions)
        {
            var alike = variables.Except(products).Where(variable => variable.Direction == direction).ToList();
            if (alike.Count == 0)
                continue;
            var verb = direction switch
            {
                Direction.Positive => "rises",
                Direction.Negative => "falls",
                _ => "varies",
            };
            text.Add($" {Opening(subject)} {verb} with{mean} {Names(alike, v => Bold(v.Name, terms.About(v), v.Contrast))}.");
            subject = "it";
        }

        foreach (var alike in products.GroupBy(product => (Treatment: product.Members[0], product.Direction)))
        {
            var (verb, sense) = alike.Key.Direction switch
            {
                Direction.Positive => ("grows", ": it becomes more positive"),
                Direction.Negative => ("falls", ": it becomes more negative"),
                _ => ("varies", ""),
            };
            var treatment = Factor(alike.Key.Treatment);
            var modifiers = Names([.. alike], product => Factor(product.Members[1]));
            text.Add(
                $" {Opening("the effect")} of {treatment}{(subject == "it" ? "" : $" on {outcome}")} {verb} with {modifiers}{sense}."
            );
            subject = "it";
        }
    }
}
