from app.console.fields import Field, TextField

ODD = "[bold]=1+1 <&> Щ"
SUPERVISOR, PASSPHRASE = "Supervisor 1", "two words"


def with_supervisor(record, name=SUPERVISOR):
    record.reviews.add_supervisor(name, PASSPHRASE)
    return record


async def fill(user, **values):
    """As `user.fill`, but text arrives in one piece: a key at a time costs seconds."""
    for key, value in values.items():
        if isinstance(user.screen.field(key, Field), TextField):
            field = user.screen.field(key, TextField)
            assert field.input in user.screen.focus_chain, f"Tab does not reach {key}"
            field.text = value
            field.input.focus()
        else:
            await user.fill(**{key: value})
    await user.settle()
