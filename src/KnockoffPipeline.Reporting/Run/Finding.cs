namespace KnockoffPipeline.Reporting;

/// <summary>The sentences that say what a level's selected variables do to the response.</summary>
internal sealed class Finding(LevelResult level, RunResult run, TermWording terms)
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
            var scope = isScopeSaid ? "" : $"{LevelWording.Comparing(level.Name, run.Data)}, other things equal, ";
            isScopeSaid = true;
            return $"{hedge}{scope}{beyond}" is { Length: > 0 } lead
                ? RunWording.Capital(lead) + subject
                : RunWording.Capital(subject);
        }

        var (outcome, mean) = (FamilyWording.Of(run.Data).Outcome, beyond == "" ? "" : " the mean of");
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

        foreach (var alike in products.GroupBy(product => (Treatment: product.Members[0], Verb: Change(product))))
        {
            var modifiers = Names([.. alike], product =>
                Markup.Of(
                    $"{(product.Direction is not null && terms.Contrast(product.Members[1]) is null ? "higher " : "")}{Factor(product.Members[1])}"
                )
            );
            text.Add(
                $" {Opening("the effect")} of {Factor(alike.Key.Treatment)}{(subject == "it" ? "" : $" on {outcome}")} {alike.Key.Verb} with {modifiers}."
            );
            subject = "it";
        }
    }

    // What a product's sign means depends on the sign of the effect that it changes, which the refit has.
    private string Change(VariableResult product)
    {
        var effects = run.Refit?.Modified.Where(term => term.Level == level.Name && term.Variable == product.Name) ?? [];
        var signs = effects.Select(term => term.Estimate > 0).Distinct().ToList();
        return (product.Direction, signs) switch
        {
            (null, _) => "varies",
            (Direction.Positive, [true]) => "is larger",
            (Direction.Positive, [false]) => "is less negative",
            (Direction.Positive, _) => "shifts upwards",
            (_, [true]) => "is smaller",
            (_, [false]) => "is more negative",
            _ => "shifts downwards",
        };
    }
}
