using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

public class AdviceTests
{
    [Theory]
    [InlineData(
        "Set 'missing: drop' or 'missing: impute'.",
        """Pass load = list(missing = "drop") or load = list(missing = "impute").""",
        """Pass load={"missing": "drop"} or load={"missing": "impute"}.""",
        "Add --missing drop or --missing impute."
    )]
    [InlineData(
        "To allow for that, set 'cluster: [school, my class]', and take it out of 'predictors'.",
        "To allow for that, put (1 | school/`my class`) in the formula, and take it out of the formula's predictors.",
        """To allow for that, pass cluster=["school", "my class"], and take it out of predictors=.""",
        "To allow for that, add --cluster school --cluster 'my class', and take it out of --predictors."
    )]
    [InlineData(
        "List it under 'categorical' or 'exclude' (for init: --exclude).",
        "List it in factor() or after a minus in the formula.",
        """List it under load={"categorical": ...} or under exclude=.""",
        "List it under --categorical or under --exclude."
    )]
    [InlineData(
        "'serial: true' under 'decompose' would help. Try 'control: {pfer: 0.1}'.",
        "decompose = list(serial = TRUE) would help. Try pfer = 0.1.",
        """decompose={"serial": True} would help. Try pfer=0.1.""",
        "'serial: true' under 'decompose' would help. Try 'control: {pfer: 0.1}'."
    )]
    public void Advice_is_in_the_callers_syntax(string message, string r, string python, string options) =>
        Assert.Equal(
            [r, python, options],
            new ISyntax[] { new RSyntax(), new PythonSyntax(), new OptionSyntax() }.Select(syntax => message.In(syntax))
        );

    [Theory]
    [InlineData("'time: 2' and 'family: large' are left out.")]
    [InlineData("It lies under 'school'. Set 'nothing: 1'.")]
    public void A_users_own_names_stay(string message) => Assert.Equal(message, message.In(new RSyntax()));
}
